"""The sitemap and robots.txt. Records and names are paged by ranges of ids, so no page counts or skips rows."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.encoding import iri_to_uri
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from archive import access
from archive.catalogue.levels import home_page
from archive.catalogue.tree import tree
from archive.exchange.eac import public_entry_ids
from archive.exchange.links import absolute, entry_link, record_link
from archive.exchange.markup import DECLARATION, Xml, element, optional
from archive.exchange.views import XML
from authority.models import Entry

NAMESPACE = "http://www.sitemaps.org/schemas/sitemap/0.9"
PAGE_SIZE = 10_000
# Endless, costly or private: no crawler has any business there.
DISALLOWED = ("/admin/", "/search/", "/similar/", "/api/", "/oai", "/metadata/", "/ask/", "/feedback/", "/*?")


@require_safe
def robots(request: HttpRequest) -> HttpResponse:
    lines = ["User-agent: *", *(f"Disallow: {path}" for path in DISALLOWED), "", f"Sitemap: {absolute('/sitemap.xml')}"]
    return HttpResponse("\n".join(lines) + "\n", "text/plain; charset=utf-8")


@never_cache
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    names = [
        *(f"pages-{number}" for number in range(1, (len(_page_paths()) - 1) // PAGE_SIZE + 2)),
        *(f"records-{number}" for number in _pages_of(access.public_cards())),
        *(f"names-{number}" for number in _pages_of(Entry.objects.all()) if next(_entry_ids(number), None)),
    ]
    maps = [element("sitemap", element("loc", absolute(f"/sitemap-{name}.xml"))) for name in names]
    return HttpResponse(DECLARATION + element("sitemapindex", maps, xmlns=NAMESPACE), XML)


@never_cache
@gzip_page
@require_safe
def page(request: HttpRequest, section: str, number: str) -> HttpResponse:
    urls = list({"pages": _pages, "records": _records, "names": _names}[section](int(number)))
    if not urls:
        raise Http404
    return HttpResponse(DECLARATION + element("urlset", urls, xmlns=NAMESPACE), XML)


def _bounds(number: int) -> tuple[int, int]:
    return (number - 1) * PAGE_SIZE, number * PAGE_SIZE - 1


def _pages_of(rows: Any) -> Iterator[int]:
    number, ids = 0, rows.order_by("pk").values_list("pk", flat=True)
    while (first := ids.filter(pk__gte=number * PAGE_SIZE).first()) is not None:
        number = first // PAGE_SIZE + 1
        yield number


def _url(link: str, modified: str = "") -> Xml:
    return element("url", element("loc", link), optional("lastmod", modified))


def _page_paths() -> list[str]:
    levels, home = tree(), home_page()
    nodes = [node for root in levels.roots for node in root.walk() if access.level_is_public(node, levels)]
    pages = apps.get_model("home.InformationPage").objects.public().order_by("path").values_list("url_path", "live")
    drafts = tuple(path for path, live in pages if not live)
    paths = [iri_to_uri(path[len(home.url_path) - 1 :]) for path, _live in pages if not path.startswith(drafts)]
    return ["/", *paths, *(iri_to_uri(node.url) for node in nodes)]


def _pages(number: int) -> Iterable[Xml]:
    first, last = _bounds(number)
    return [_url(absolute(path)) for path in _page_paths()[first : last + 1]]


def _records(number: int) -> Iterable[Xml]:
    first, last = _bounds(number)
    cards = access.public_cards().filter(pk__gte=first, pk__lte=last).order_by("pk")
    # Not the card's own date, which a pending edit moves.
    for identifier, published in cards.values_list("identifier", "record__last_published_at"):
        yield _url(record_link(identifier), published and published.isoformat(timespec="seconds"))


def _entry_ids(number: int) -> Iterator[int]:
    return public_entry_ids(Entry.objects.filter(pk__range=_bounds(number)))


def _names(number: int) -> Iterable[Xml]:
    return [_url(entry_link(pk)) for pk in _entry_ids(number)]
