"""The public's downloads. Staff who use them get the public's view too, so that a file is safe to pass on."""

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from archive import access
from archive.access.throttle import throttled
from archive.catalogue.tree import tree
from archive.exchange import citations, views
from archive.exchange.description import stream_descriptions
from archive.exchange.sheets.records import export_records
from archive.exchange.sheets.sessions import file_stem
from archive.models import Card
from archive.search.query import QueryError
from archive.search.service import matching_cards
from archive.spreadsheets.writers.output import download, headers_only

PUBLIC_LIMIT = 10_000


@require_safe
@throttled("workbooks", 30, 300)
def download_level(request: HttpRequest, pk: str, file_format: str) -> HttpResponseBase:
    levels = tree()
    node = levels.nodes.get(int(pk))
    if node is None or not access.level_is_public(node, levels):
        raise Http404
    cards = access.public_cards(levels).filter(access.under(node))
    return _download(request, cards, f"{file_stem(node)}.{file_format}", node.url)


@require_safe
@throttled("workbooks", 30, 300)
def download_search(request: HttpRequest, file_format: str) -> HttpResponseBase:
    back = f"{reverse('search')}?{request.GET.urlencode()}"
    try:
        cards = matching_cards(request.GET, access.public_cards())
    except QueryError as error:
        return _refusal(request, str(error), back)
    return _download(request, cards, f"search.{file_format}", back, with_links=True)


def _download(
    request: HttpRequest, cards: QuerySet[Card], name: str, back: str, *, with_links: bool = False
) -> HttpResponseBase:
    if cards.order_by()[: PUBLIC_LIMIT + 1].count() > PUBLIC_LIMIT:
        message = _("A download holds at most %(limit)s records. Choose a lower level, or narrow the search.")
        return _refusal(request, message % {"limit": f"{PUBLIC_LIMIT:,}"}, back)
    if request.method == "HEAD":
        return headers_only(name)
    file_format = name.rpartition(".")[2]
    if file_format == "ris":
        return views.download((citations.ris(item).encode() for item in stream_descriptions(cards)), name, views.RIS)
    options = {"with_links": with_links, "only_filled": request.GET.get("columns") == "filled"}
    return download(
        name, lambda target: export_records(cards, target, file_format, public=True, advance=None, **options)
    )


def _refusal(request: HttpRequest, message: str, back: str) -> HttpResponse:
    return render(request, "archive/exchange/sheets/refused.html", {"message": message, "back": back}, status=400)
