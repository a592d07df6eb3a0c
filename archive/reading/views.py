"""A page's text and searches within a book, for our viewer and for IIIF's."""

from itertools import islice
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse

from archive.access import gate, page_text
from archive.access.gate import Allowance
from archive.access.page_rules import page_rules
from archive.access.throttle import throttled
from archive.access.visit import Visit
from archive.catalogue.addresses import permanent_url
from archive.catalogue.identifiers import find_card
from archive.catalogue.spans import Book
from archive.media import holdings
from archive.media.manifest import SEARCH_CONTEXT, manifest_url
from archive.media.rendering import size_allowed
from archive.media.responses import file_route
from archive.media.views.lookup import authorised_scan, stored_record
from archive.models import Scan
from archive.models.files import Derivation
from archive.reading import inside
from archive.search.highlighting import marked_html
from archive.search.page_hits import snippet
from archive.search.query import QueryError, parse

MOST_PAGES = 100
_SNIPPET, _CONTEXT = 48, 24
_searches = throttled("search inside", 60, 60)


def _json(answer: dict[str, Any], status: int = 200) -> JsonResponse:
    return JsonResponse(answer, status=status, json_dumps_params={"ensure_ascii": False})


@file_route
def text(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    """`marks` are where the words of `q` stand, as fractions of the page."""
    scan, _allowed, _protection = authorised_scan(visit, pk, Allowance.VIEW)
    try:
        patterns = inside.patterns_of(parse(request.GET.get("q", "")))
    except QueryError as error:
        return _json({"error": str(error)}, 400)
    lines = page_text.lines_for(visit.viewer, [scan], visit.levels).get(pk, [])
    words, found, sides = page_text.text_of(lines), inside.matches(lines, patterns), (scan.width, scan.height) * 2
    boxes = [box for match in inside.boxes_of(lines, found) for box in match]
    marks = [[round(length / side, 4) for length, side in zip(box, sides, strict=True)] for box in boxes]
    return _json({"text": words, "html": marked_html(words, found, 0, len(words)), "marks": marks})


@_searches
@file_route
def search_book(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    """The book is the one that this page is in. `url` opens a page that only another record shows."""
    book = Book.of(authorised_scan(visit, pk, Allowance.VIEW)[0])
    try:
        query = parse(request.GET.get("q", ""))
    except QueryError as error:
        return _json({"error": str(error)}, 400)
    scans = list(Scan.objects.filter(**book._asdict(), state=Derivation.READY).order_by("page"))
    found = list(islice(inside.pages_with(query, scans, visit), MOST_PAGES + 1))
    rules, patterns = page_rules(book, [scan.page for scan, _lines in found], visit.levels), inside.patterns_of(query)
    pages = [
        {
            "page": scan.page,
            "html": snippet(lines, patterns, _SNIPPET),
            "url": next((permanent_url(card.identifier) for card in rules[scan.page].cards), ""),
        }
        for scan, lines in found[:MOST_PAGES]
    ]
    return _json({"pages": pages, "more": len(found) > MOST_PAGES})


@_searches
@file_route
def content_search(request: HttpRequest, visit: Visit, identifier: str) -> HttpResponseBase:
    """IIIF Content Search 1.0, the version that Mirador uses."""
    card = find_card(identifier)
    if card is None or not visit.viewer.sees(card, visit.levels):
        raise Http404
    try:
        query = parse(request.GET.get("q", ""))
    except QueryError as error:
        return _json({"error": str(error)}, 400)
    base = request.build_absolute_uri(manifest_url(card.identifier)).removesuffix("/manifest")
    leaves = {leaf.scan: leaf for leaf in holdings.leaves_of(stored_record(card), visit.levels)}
    asked = request.GET.get("page", "1")
    number = int(asked) if asked.isascii() and asked.isdecimal() and len(asked) < 6 and int(asked) else 1
    found = list(
        islice(inside.pages_with(query, list(leaves), visit), (number - 1) * MOST_PAGES, number * MOST_PAGES + 1)
    )
    resources, hits = [], []
    for scan, lines in found[:MOST_PAGES]:
        canvas, words = f"{base}/canvas/{scan.page}", page_text.text_of(lines)
        scale = size_allowed(scan, gate.allowance(visit.viewer, leaves[scan].jpg))[0] / scan.width
        matches = inside.matches(lines, inside.patterns_of(query))
        for (start, end), boxes in zip(matches, inside.boxes_of(lines, matches), strict=True):
            pieces = enumerate(zip(words[start:end].split("\n"), boxes, strict=False))
            annotations = [_annotation(canvas, f"{start}-{n}", piece, box, scale) for n, (piece, box) in pieces]
            resources += annotations
            around = words[max(0, start - _CONTEXT) : start], words[start:end], words[end : end + _CONTEXT]
            quoted = {
                name: part.replace("\n", "") for name, part in zip(("before", "match", "after"), around, strict=True)
            }
            hits.append({"@type": "search:Hit", "annotations": [item["@id"] for item in annotations], **quoted})
    answer = {
        "@context": ["http://iiif.io/api/presentation/2/context.json", SEARCH_CONTEXT],
        "@id": request.build_absolute_uri(),
        "@type": "sc:AnnotationList",
        "within": {"@type": "sc:Layer", "ignored": sorted({"motivation", "date", "user"} & set(request.GET))},
        "resources": resources,
        "hits": hits,
    }
    if len(found) > MOST_PAGES:
        following = request.GET.copy()
        following["page"] = str(number + 1)
        answer["next"] = f"{base}/search?{following.urlencode()}"
    return _json(answer)


def _annotation(canvas: str, name: str, words: str, box: page_text.Box, scale: float) -> dict[str, Any]:
    return {
        "@id": f"{canvas}/match/{name}",
        "@type": "oa:Annotation",
        "motivation": "sc:painting",
        "resource": {"@type": "cnt:ContentAsText", "chars": words},
        "on": f"{canvas}#xywh={','.join(str(round(side * scale)) for side in box)}",
    }
