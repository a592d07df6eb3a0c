"""The pages that go on from a search or a record: typing suggestions, similar records, trends and 綴詞."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from archive.access.throttle import throttled
from archive.access.visit import Visit
from archive.browse.rows import rows_of
from archive.catalogue.addresses import edit_url
from archive.catalogue.identifiers import find_card
from archive.search import controls
from archive.search.affixes import affixes_of, words_of
from archive.search.completion import LONGEST_TYPED, completions
from archive.search.concurrency import search_turn
from archive.search.criteria import Criteria, read_criteria, values_of
from archive.search.query import QueryError, quoted
from archive.search.service import find_public
from archive.search.similar import SIMILAR_LIMIT, similar_records, suggested_twins
from archive.search.trends import MOST_WORDS, chart_of, read_trends
from archive.search.zones import searchable
from archive.spreadsheets.writers.grid import Grid
from archive.spreadsheets.writers.output import download, write_grids


@require_safe
@throttled("search suggestions", 600, 60)
@search_turn()
def suggest(request: HttpRequest) -> HttpResponse:
    typed = request.GET.get("q", "").replace("\0", "").strip()
    is_usable = len(typed) <= LONGEST_TYPED and searchable(typed).strip()
    found = completions(typed, find_public(Criteria(), Visit(None))) if is_usable else []
    return JsonResponse({"items": [one._asdict() for one in found]}, json_dumps_params={"ensure_ascii": False})


@require_safe
@throttled(*SIMILAR_LIMIT)
@search_turn()
def similar(request: HttpRequest, identifier: str) -> HttpResponse:
    """A page of its own, whose list the record's page fetches once it is in sight."""
    visit, card = Visit.of(request), find_card(identifier)
    own = rows_of([card], visit) if card and visit.viewer.sees(card, visit.levels) else []
    if card is None or not own:
        raise Http404
    may_link = visit.viewer.is_staff(card.fonds_id) and edit_url(card.pk, request.user)
    context = {
        "own": own[0],
        "rows": rows_of(similar_records(card, visit), visit),
        "may_link": may_link,
        "twins": rows_of(suggested_twins(card, visit), visit) if may_link else [],
    }
    return render(request, "archive/search/similar.html", context)


@require_safe
@throttled("trends", 60, 60)
@search_turn()
def trends(request: HttpRequest, file_format: str = "") -> HttpResponseBase:
    visit, words = Visit.of(request), values_of(request.GET, "word")
    as_share = request.GET.get("measure") == "share"
    kept = [pair for pair in controls.Address(request.GET).pairs if pair[0] not in ("q", "sort")]
    context: dict[str, Any] = {"boxes": [*words, *[""] * MOST_WORDS][:MOST_WORDS], "as_share": as_share}
    context["words_query"] = urlencode({"word": words}, doseq=True)
    try:
        figures = read_trends(request.GET, visit)
    except QueryError as error:
        return render(request, "archive/search/trends.html", context | {"error": error}, status=400)
    if file_format:
        grid = Grid(_("Trends"), list(figures.table()))
        return download(f"trends.{file_format}", lambda target: write_grids(target, file_format, [grid]))
    chart = chart_of(figures, as_share=as_share)
    chosen = (
        controls.chips(controls.Address(request.GET), find_public(read_criteria(request.GET), visit)) if kept else []
    )
    context |= {"trends": figures, "chart": chart, "kept": kept, "chips": chosen}
    context["query"] = "&".join(filter(None, [context["words_query"], urlencode(kept)]))
    return render(request, "archive/search/trends.html", context)


@require_safe
@throttled("affixes", 20, 60)
@search_turn()
def affixes(request: HttpRequest) -> HttpResponse:
    here = controls.Address(request.GET)
    context: dict[str, Any] = {"typed": dict(here.pairs).get("q", ""), "search_url": here.url}
    try:
        finder = find_public(read_criteria(request.GET), Visit.of(request))
    except QueryError as error:
        return render(request, "archive/search/affixes.html", context | {"error": error}, status=400)
    context |= {"kept": [pair for pair in here.pairs if pair[0] != "q"], "chips": controls.chips(here, finder)}
    if words := words_of(finder):
        word = next((term for term in words if term.written == request.GET.get("word")), words[0])

        def narrowed(text: str) -> str:
            return here.choosing("q", quoted(text) if len(words) == 1 else f"{context['typed']} {quoted(text)}")

        sides = zip((_("Characters before it"), _("Characters after it")), affixes_of(word, finder), strict=True)
        context |= {
            "word": word.written,
            "total": len(finder.hits),
            "others": [
                (term.written, f"?{here.query}&{urlencode({'word': term.written})}") for term in words if term != word
            ],
            "sides": [(title, [(affix, narrowed(affix.text)) for affix in found]) for title, found in sides],
        }
    return render(request, "archive/search/affixes.html", context)
