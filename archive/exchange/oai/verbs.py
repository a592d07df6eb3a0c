"""The six verbs. Each returns the content of its response element."""

from collections.abc import Callable, Iterator
from typing import Any

from django.conf import settings
from django.utils import timezone

from archive import access
from archive.access.visit import Visit
from archive.catalogue.levels import home_page
from archive.catalogue.tree import tree
from archive.exchange.description import KIND_NAMES, describe_cards
from archive.exchange.dublin_core import OAI_DC, OAI_DC_SCHEMA, dublin_core, linked_dublin_core, oai_dc
from archive.exchange.harvest import ledger
from archive.exchange.harvest.sets import set_specs
from archive.exchange.links import absolute
from archive.exchange.markup import Xml, element, root_attributes
from archive.exchange.oai.listing import Listing
from archive.exchange.oai.request import (
    LINKED_PREFIX,
    PREFIXES,
    OaiError,
    OaiRequest,
    format_moment,
    local_identifier,
    oai_identifier,
)
from archive.models import Card, HarvestState
from codetables.locks import write_lock

_IDENTIFIER_SCHEME = "http://www.openarchives.org/OAI/2.0/oai-identifier"


def identify(request: OaiRequest) -> Any:
    earliest = HarvestState.objects.order_by("datestamp").values_list("datestamp", flat=True).first()
    site = home_page()
    scheme = element(
        "oai-identifier",
        element("scheme", "oai"),
        element("repositoryIdentifier", settings.OAI_REPOSITORY_ID),
        element("delimiter", ":"),
        element("sampleIdentifier", oai_identifier("001-01-01OA-00-1-1-0-00051")),
        **root_attributes(_IDENTIFIER_SCHEME, f"{_IDENTIFIER_SCHEME}.xsd"),
    )
    return [
        element("repositoryName", site.title),
        element("baseURL", absolute("/oai")),
        element("protocolVersion", "2.0"),
        element("adminEmail", settings.OAI_ADMIN_EMAIL),
        element("earliestDatestamp", format_moment(earliest or timezone.now())),
        element("deletedRecord", "persistent"),
        element("granularity", "YYYY-MM-DDThh:mm:ssZ"),
        element("compression", "gzip"),
        element("description", scheme),
    ]


def list_metadata_formats(request: OaiRequest) -> Any:
    if "identifier" in request.arguments and not _public_cards([_state(request)], Visit(None)):
        raise OaiError("noMetadataFormats", "This record has been deleted, so it has no metadata.")
    described = element("schema", OAI_DC_SCHEMA), element("metadataNamespace", OAI_DC)
    return [element("metadataFormat", element("metadataPrefix", prefix), described) for prefix in PREFIXES]


def list_sets(request: OaiRequest) -> Any:
    if "resumptionToken" in request.arguments:
        raise OaiError("badResumptionToken", "The list of sets is never divided, so it has no resumptionToken.")
    _check_for_sets()
    return [element("set", element("setSpec", spec), element("setName", name)) for spec, name in _sets()]


def get_record(request: OaiRequest) -> Any:
    state = _state(request)
    request.check_format()
    return _records([state], request.arguments["metadataPrefix"])


def list_records(request: OaiRequest) -> Any:
    """ListRecords and ListIdentifiers."""
    listing = Listing.resume(request) if "resumptionToken" in request.arguments else Listing.begin(request)
    states, rest = listing.page()
    if not states:
        if listing.set_spec:
            _check_for_sets()
        raise OaiError("noRecordsMatch", "No record matches these arguments.")
    items = _records(states, listing.prefix) if request.verb == "ListRecords" else _headers(states)
    if not (rest or listing.cursor):
        return items
    size = rest.size if rest else listing.cursor + len(states)
    return [items, element("resumptionToken", rest and rest.token, completeListSize=size, cursor=listing.cursor)]


VERBS: dict[str, Callable[[OaiRequest], Any]] = {
    "Identify": identify,
    "ListMetadataFormats": list_metadata_formats,
    "ListSets": list_sets,
    "GetRecord": get_record,
    "ListIdentifiers": list_records,
    "ListRecords": list_records,
}


def _check_for_sets() -> None:
    levels = tree()
    if not (HarvestState.objects.exists() or any(access.level_is_public(node, levels) for node in levels.roots)):
        raise OaiError("noSetHierarchy", "Nothing has been published yet, so there are no sets.")


def _sets() -> Iterator[tuple[str, str]]:
    levels = tree()
    yield "fonds", "全宗"
    for fonds in (node for node in levels.roots if access.level_is_public(node, levels)):
        yield f"fonds:{fonds.code}", fonds.title
        for term in fonds.children:
            if term.type == "term" and access.level_is_public(term, levels):
                yield f"fonds:{fonds.code}:{term.code}", f"{fonds.title}{term.title}"
    yield "type", "類型"
    yield from ((f"type:{kind}", name) for kind, name in KIND_NAMES.items())


def _state(request: OaiRequest) -> HarvestState:
    state = HarvestState.objects.filter(identifier=local_identifier(request.arguments["identifier"])).first()
    if state is None:
        raise OaiError("idDoesNotExist", "No record has this identifier.")
    return state


def _public_cards(states: list[HarvestState], visit: Visit) -> dict[str, Card]:
    """By identifier. The ledger says what changed, but only archive.access says what may be shown."""
    offered = {state.record_id for state in states if not state.deleted}
    cards = list(access.public_cards(visit.levels).filter(pk__in=offered).only("identifier", "kind"))
    if closed := offered - {card.pk for card in cards}:
        # They go out as deleted. Should their level reopen before the ledger learns of it, they must come again.
        with write_lock():
            ledger.touch(closed)
    return {card.identifier: card for card in cards}


def _header(state: HarvestState, *, present: bool) -> Xml:
    specs = set_specs(state.fonds_code, state.term_code, state.kind) if present else []
    return element(
        "header",
        element("identifier", oai_identifier(state.identifier)),
        element("datestamp", format_moment(state.datestamp)),
        [element("setSpec", spec) for spec in specs],
        status=None if present else "deleted",
    )


def _headers(states: list[HarvestState]) -> list[Xml]:
    public = _public_cards(states, Visit(None))
    return [_header(state, present=state.identifier in public) for state in states]


def _records(states: list[HarvestState], prefix: str) -> list[Xml]:
    visit = Visit(None)
    described = {item.record.identifier: item for item in describe_cards(_public_cards(states, visit).values(), visit)}
    records = []
    for state in states:
        item = described.get(state.identifier)
        # The page is the description's address, not the original's, so it is said about the metadata.
        body = item and [
            element("metadata", linked_dublin_core(item) if prefix == LINKED_PREFIX else oai_dc(dublin_core(item))),
            element("about", oai_dc({"identifier": item.link})),
        ]
        records.append(element("record", _header(state, present=item is not None), body))
    return records
