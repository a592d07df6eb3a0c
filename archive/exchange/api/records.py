from typing import Any

from django.http import Http404, HttpRequest, HttpResponsePermanentRedirect, QueryDict
from ninja import Router

from archive import access
from archive.access.masking import load_shown
from archive.access.throttle import refusal
from archive.access.visit import Visit
from archive.catalogue.identifiers import find_card
from archive.exchange.api import schemas
from archive.exchange.api.describing import Describer, record_api_path
from archive.exchange.api.paging import MOST_ITEMS, Cursor, Limit, facet_value, next_url
from archive.models import Kind
from archive.search.concurrency import SEARCH_LIMIT, search_turn
from archive.search.controls import Address
from archive.search.criteria import SORTS, TEXT_PARAMETERS, read_criteria
from archive.search.facets import LABELS, Facet, facets_of, people_by_role, role_facet
from archive.search.hits import Presenter
from archive.search.offers import offers_for
from archive.search.ordering import Ordering
from archive.search.roles import ROLES
from archive.search.service import find_public
from archive.search.similar import SIMILAR_LIMIT, similar_records
from archive.search.usage_counts import count_search

router = Router(tags=["records"])
FACET_SIZE = 50
FILTERS = {
    "type": f"{', '.join(Kind.values)}.",
    "level": "The id of a fonds, term, session, sitting or series.",
    "fonds": "A fonds code, such as 003.",
    "term": "A term, such as 09.",
    "session": "A session, such as 03OA.",
    "sitting": "A sitting, such as 05.",
    "interpellation": "A tape's interpellation code, such as D1.",
    "class": "The id of a class; those under it count too.",
    "person": "The id of an authority entry. A record must name every one given.",
    "role": f"{', '.join(ROLES)}. It narrows `person`, and names in `q` and the fields of names.",
    "agency": "The id of an authority entry. A record must name every one given.",
    "tag": "A whole subject. A record must have every one given.",
    "year": "The year of the record's first date.",
    "dated": "`no` gives only the records without a date.",
    "available": "scans or video: records with such files that anyone may view.",
    "machine_read": "`no` leaves out the text of pages and the drafted captions, which `q` otherwise searches too.",
}


def _search_parameters() -> list[dict[str, Any]]:
    """The search page reads these, so they are only described here."""
    text: dict[str, Any] = {"type": "string"}
    described = [("q", 'Words, "phrases", OR and a leading minus.', text)]
    described += [(name, "As `q`, within one field.", text) for name in TEXT_PARAMETERS if name != "q"]
    described += [(name, words, {"type": "array", "items": text}) for name, words in FILTERS.items()]
    described += [(name, "A whole or partial date, such as 1991-04.", text) for name in ("from", "to")]
    described += [("sort", "By default relevance, or meeting without words.", {**text, "enum": list(SORTS)})]
    return [{"in": "query", "name": name, "description": words, "schema": schema} for name, words, schema in described]


@router.get(
    "/records/",
    response={200: schemas.RecordPage, 400: schemas.Problem},
    operation_id="search_records",
    openapi_extra={"parameters": _search_parameters()},
)
def search_records(request: HttpRequest, limit: Limit = 20, cursor: Cursor = "") -> Any:
    if refused := refusal(request, *SEARCH_LIMIT):
        return refused
    with search_turn():
        return _page(request, min(limit, MOST_ITEMS), cursor)


def _page(request: HttpRequest, limit: int, cursor: str) -> dict[str, Any]:
    visit = Visit(None)
    finder = find_public(read_criteria(request.GET), visit)
    ordering = Ordering(finder, access.public_cards(visit.levels))
    count_search(request, finder, len(ordering))
    cards = ordering.after(cursor, limit + 1) if cursor else ordering[: limit + 1]
    records = load_shown(cards[:limit], visit.viewer, visit.levels, full_text=False) if cards[:limit] else []
    describer, presenter = Describer(records, visit), Presenter(finder)
    landings = presenter.landings(cards[:limit], records)
    return {
        "count": len(ordering),
        "items": [describer.summary(record, landing=landings.get(record.pk)) for record in records],
        "next": next_url(request, ordering.cursor_of(cards[limit - 1])) if 0 < limit < len(cards) else None,
        "facets": _facets([*facets_of(finder, dict.fromkeys(LABELS, FACET_SIZE)), role_facet(finder)]),
        "people_by_role": _facets(people_by_role(finder, dict.fromkeys(ROLES, FACET_SIZE))),
        "undated": finder.undated,
        "suggestions": [
            {"label": offer.label, "count": offer.count, "url": _api_url(request, offer.params)}
            for offer in ([] if cursor else offers_for(request.GET, finder))
        ],
    }


def _api_url(request: HttpRequest, params: QueryDict) -> str:
    return request.build_absolute_uri(f"{request.path}?{Address(params).query}")


def _facets(facets: list[Facet]) -> dict[str, list[dict[str, Any]]]:
    return {facet.name: [facet_value(facet.parameter, *value) for value in facet.values] for facet in facets}


@router.get(
    "/records/{path:identifier}/similar/",
    response={200: schemas.SimilarRecords, 404: schemas.Problem},
    operation_id="similar_records",
)
def get_similar(request: HttpRequest, identifier: str) -> Any:
    """The public records whose wording is most like this one's, the closest first."""
    visit, card = Visit(None), find_card(identifier)
    if card is None or not access.is_public(card, visit.levels):
        raise Http404
    if refused := refusal(request, *SIMILAR_LIMIT):
        return refused
    with search_turn():
        cards = similar_records(card, visit)
    records = load_shown(cards, visit.viewer, visit.levels, full_text=False) if cards else []
    describer = Describer(records, visit)
    return {"items": [describer.summary(record) for record in records]}


@router.get(
    "/records/{path:identifier}/", response={200: schemas.Record, 404: schemas.Problem}, operation_id="get_record"
)
def get_record(request: HttpRequest, identifier: str) -> Any:
    """A former identifier redirects to the present one."""
    visit, card = Visit(None), find_card(identifier)
    if card is None or not access.is_public(card, visit.levels):
        raise Http404
    if card.identifier != identifier:
        return HttpResponsePermanentRedirect(record_api_path(card.identifier))
    records = load_shown([card], visit.viewer, visit.levels)
    if not records:
        raise Http404
    return Describer(records, visit).whole(records[0])
