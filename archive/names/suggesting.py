"""Gathers the context that the search for duplicates needs from the records, and keeps its result."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from django.db.models import Count, Max

from archive.catalogue.bulk_sql import insert_rows
from archive.catalogue.tree import tree
from archive.models import Card, Kind, NameUse, Role
from authority.keys import unbracketed_key
from authority.merging import distinct_pairs
from authority.models import Entry, EntryKind, Suggestion, SuggestionRun, TermServed, Variant
from authority.models.entry import ENTRIES_STAMP
from authority.resolving import Merges, merges
from authority.suggestions.pairing import Candidate
from authority.suggestions.ranking import Likely, rank
from codetables.locks import write_lock
from codetables.stamps import current_token

# One person fills each of these at most once on a case.
_SIGNING_ROLES = (Role.MEMBER, Role.COSIGNER, Role.ATTENDEE)
# Up to this many name uses, a search takes about a second and needs no background job.
QUICK_SEARCH = 200_000


def suggest_merges() -> list[Likely]:
    """Searches the whole authority file, best first, and replaces the maintainers' queue."""
    state, known = fingerprint(), merges()
    with _collection_paused():
        ranked = rank(_candidates(known), _apart_test(known))
    with write_lock():
        Suggestion.objects.all().delete()
        insert_rows(Suggestion, Likely._fields, ranked)
        SuggestionRun.objects.all().delete()
        SuggestionRun.objects.create(fingerprint=state)
    return ranked


def open_suggestions() -> list[Likely]:
    """The stored queue, best first, following the merges and decisions made since the search."""
    known, settled, queue = merges(), distinct_pairs(), []
    for likely in map(Likely._make, Suggestion.objects.order_by("pk").values_list(*Likely._fields)):
        first, second = known.survivor(likely.first_id), known.survivor(likely.second_id)
        if first != second and (pair := frozenset((first, second))) not in settled:
            settled.add(pair)
            queue.append(likely._replace(first_id=first, second_id=second))
    return queue


def fingerprint() -> str:
    return f"{current_token(ENTRIES_STAMP)} {Entry.objects.aggregate(last=Max('pk'))['last']} {_last_use()}"


def search_is_quick() -> bool:
    return _last_use() <= QUICK_SEARCH and Entry.objects.count() <= QUICK_SEARCH // 20


@contextmanager
def _collection_paused() -> Iterator[None]:
    """The search makes many objects and no cycles, so walking them is wasted time.

    Collection always ends up on. Restoring the earlier state could leave it off when two threads overlap.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _last_use() -> int:
    return NameUse.objects.aggregate(last=Max("pk"))["last"] or 0


@lru_cache(maxsize=10_000)
def _joined(items: frozenset[Any], item: Any) -> frozenset[Any]:
    """Thousands of entries have the same councils and terms, and so share one set of them."""
    return items | {item}


def _candidates(known: Merges) -> list[Candidate]:
    levels, candidates = tree(), {}
    councils = {fonds.code: fonds.council for fonds in levels.fonds_pages.values()}
    for pk, kind, key, council, born in Entry.objects.values_list("pk", "kind", "key", "council", "born"):
        survivor = known.survivor(pk)
        if survivor not in candidates:
            candidates[survivor] = Candidate(survivor, kind, frozenset())
        candidate = candidates[survivor]
        candidate.keys |= {key}
        candidate.councils = _joined(candidate.councils, council) if council else candidate.councils
        candidate.born = born if born and (pk == survivor or not candidate.born) else candidate.born
    # An entry made while we read is simply left for the next search.
    spare = Candidate(0, "", frozenset())
    for pk, key in Variant.objects.values_list("entry_id", "key"):
        candidates.get(known.survivor(pk), spare).keys |= {key}
    bracketed = Entry.objects.filter(kind=EntryKind.AGENCY, name__regex="[(（〔【\\[]")
    for pk, name in bracketed.values_list("pk", "name"):
        candidates.get(known.survivor(pk), spare).unbracketed |= {unbracketed_key(name)}
    for pk, fonds, term in TermServed.objects.values_list("entry_id", "fonds_code", "term_code"):
        candidate = candidates.get(known.survivor(pk), spare)
        candidate.terms = _joined(candidate.terms, (fonds, term))
        candidate.councils = _joined(candidate.councils, councils.get(fonds, fonds))
    codes = {node.id: node.code for node in levels.nodes.values()}
    for column in ("entry_id", "agency_id"):
        uses = NameUse.objects.filter(**{f"{column}__isnull": False}).order_by()
        places = uses.values_list(column, "record__card__fonds_id", "record__card__term_id")
        for pk, fonds_id, term_id, count in places.annotate(count=Count("pk")):
            candidate = candidates.get(known.survivor(pk), spare)
            candidate.terms = _joined(candidate.terms, (codes.get(fonds_id, ""), codes.get(term_id, "")))
            candidate.records += count
    return list(candidates.values())


def _apart_test(known: Merges) -> Callable[[Candidate, Candidate], bool]:
    declared = distinct_pairs()
    # On a tape the same speaker is often typed twice, in the list of members and in a segment.
    tapes = set(Card.objects.filter(kind=Kind.TAPE).values_list("pk", flat=True))
    signed: dict[int, set[int]] = defaultdict(set)

    def cases_signed(candidate: Candidate) -> set[int]:
        if candidate.id not in signed:
            uses = NameUse.objects.filter(entry_id__in=known.family(candidate.id), role__in=_SIGNING_ROLES)
            signed[candidate.id] = set(uses.order_by().values_list("record_id", flat=True)) - tapes
        return signed[candidate.id]

    def known_apart(one: Candidate, another: Candidate) -> bool:
        if frozenset((one.id, another.id)) in declared:
            return True
        could_meet = one.records and another.records and not one.terms.isdisjoint(another.terms)
        if not could_meet or one.kind != EntryKind.PERSON:
            return False
        return not cases_signed(one).isdisjoint(cases_signed(another))

    return known_apart
