"""How the rest of the site searches."""

from dataclasses import replace

from django.db.models import Q, QuerySet
from django.http import QueryDict

from archive import access
from archive.access.visit import Visit
from archive.catalogue.identifiers import find_card
from archive.models import Card, IndexBlock
from archive.search.criteria import Criteria, read_criteria
from archive.search.finder import Audience, Finder
from archive.search.ordering import Ordering
from archive.search.query import parse
from archive.search.snapshot import snapshot
from archive.search.storage import BlockGone, id_list
from codetables.locks import write_lock

_ATTEMPTS = 3


def find_public(criteria: Criteria, visit: Visit) -> Finder:
    rule, viewer = access.public_filter(visit.levels), visit.viewer
    return find(criteria, Audience(rule, is_reader=viewer.is_reader, grants=viewer.grants), visit)


def find_for_staff(criteria: Criteria, visit: Visit) -> Finder:
    """In every record of every fonds, with pending edits. The caller limits what it shows."""
    return find(criteria, Audience(Q(), is_staff=True), visit)


def matching_cards(params: QueryDict, cards: QuerySet[Card], *, staff: bool = False) -> QuerySet[Card]:
    """Those of `cards` that the search page's query and filters find. It raises QueryError.

    `cards` decides what may be seen. With `staff`, the text of pending edits matches too.
    """
    criteria = read_criteria(params)
    if criteria.is_empty:
        return cards
    finder = (find_for_staff if staff else find_public)(criteria, Visit(None))
    return cards.filter(pk__in=id_list(finder.index["record_id"][finder.matches]))


def records_to_choose(text: str, visit: Visit, most: int) -> list[Card]:
    """For staff: the record of that identifier, those of their own fonds, then public ones. It raises QueryError."""
    if not (query := parse(text)):
        return []
    viewer, criteria, named = visit.viewer, Criteria(texts={"q": query}, sort="relevance"), find_card(query.text)
    found = [named] if named and viewer.sees(named, visit.levels) else []
    if viewer.staff_fonds:
        own = find_for_staff(replace(criteria, levels=sorted(viewer.staff_fonds)), visit)
        found += Ordering(own, viewer.cards(visit.levels))[:most]
    found += Ordering(find_public(criteria, visit), access.public_cards(visit.levels))[:most]
    return list(dict.fromkeys(found))[:most]


def find(criteria: Criteria, audience: Audience, visit: Visit) -> Finder:
    """Readers take no lock, so a search starts again if a writer replaced a block that it needed."""
    for _attempt in range(_ATTEMPTS):
        try:
            return _find(criteria, audience, visit)
        except BlockGone:
            continue
    with write_lock():
        return _find(criteria, audience, visit)


def _find(criteria: Criteria, audience: Audience, visit: Visit) -> Finder:
    index = snapshot()
    finder = Finder(index, criteria, audience, visit)
    if criteria.texts and {block.id for block in index.blocks} - set(IndexBlock.objects.values_list("pk", flat=True)):
        raise BlockGone
    return finder
