"""How the rest of the site searches."""

from django.db.models import Q, QuerySet
from django.http import QueryDict

from archive import access
from archive.access.visit import Visit
from archive.models import Card, IndexBlock
from archive.search.criteria import Criteria, read_criteria
from archive.search.finder import Audience, Finder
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
