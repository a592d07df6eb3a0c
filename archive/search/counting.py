"""How many of some rows have each value. Every count is exact."""

from typing import NamedTuple

import numpy as np

from archive.search.finder import Finder
from archive.search.roles import ROLE_BITS, role_bits
from archive.search.snapshot import Snapshot, in_parts
from authority.models import Entry, EntryKind
from authority.models.entry import ENTRIES_STAMP
from authority.resolving import Merges
from codetables.stamps import current_token


class Tally(NamedTuple):
    """Values in ascending order, and their counts."""

    values: np.ndarray
    counts: np.ndarray

    def as_dict(self) -> dict[int, int]:
        return dict(zip(self.values.tolist(), self.counts.tolist(), strict=True))

    def commonest(self, most: int) -> dict[int, int]:
        return self.only(np.argsort(-self.counts, kind="stable")[:most]).as_dict()

    def only(self, chosen: np.ndarray) -> "Tally":
        return Tally(self.values[chosen], self.counts[chosen])


class Counts(NamedTuple):
    kinds: Tally
    years: Tally
    fonds: Tally
    terms: Tally
    sessions: Tally
    classes: Tally
    people: Tally
    agencies: Tally
    tags: Tally


def count_hits(finder: Finder) -> Counts:
    index, merges, entries = finder.index, finder.visit.merges, current_token(ENTRIES_STAMP)

    def count() -> Counts:
        runs, roles = count_column(index, "run", finder.hits), role_bits(finder.criteria.roles)
        named, *in_roles = _count_entries(index, finder.hits, merges, [0, roles] if roles else [0])

        def by_run(column: str) -> Tally:
            return _sum([Tally(index[column].take(runs.values), runs.counts)])

        return Counts(
            kinds=by_run("kind"),
            years=count_column(index, "year", finder.hits),
            fonds=by_run("fonds_id"),
            terms=by_run("term_id"),
            sessions=by_run("session_id"),
            classes=count_column(index, "classification_id", finder.hits),
            people=_of_kind(in_roles[0] if roles else named, agencies=False, index=index, stamp=entries),
            agencies=_of_kind(named, agencies=True, index=index, stamp=entries),
            tags=_sum([_tally(tags) for tags, _counts in index.links_of("tag", finder.hits)]),
        )

    if finder.criteria.is_empty:
        # The rule names today and every closed level, so an embargo that ends is counted at once.
        return index.remember("all counts", (finder.audience, merges, entries), count)
    return count()


def count_people_by_role(finder: Finder) -> dict[str, Tally]:
    index, merges, entries = finder.index, finder.visit.merges, current_token(ENTRIES_STAMP)

    def count() -> dict[str, Tally]:
        tallies = _count_entries(index, finder.hits, merges, list(ROLE_BITS.values()))
        people = (_of_kind(tally, agencies=False, index=index, stamp=entries) for tally in tallies)
        return dict(zip(ROLE_BITS, people, strict=True))

    if finder.criteria.is_empty:
        return index.remember("all roles", (finder.audience, merges, entries), count)
    return count()


def _of_kind(named: Tally, *, agencies: bool, index: Snapshot, stamp: str | None) -> Tally:
    return named.only(np.isin(named.values, index.remember("agencies", stamp, _agency_ids)) == agencies)


def count_column(index: Snapshot, column: str, rows: np.ndarray) -> Tally:
    """For a column that is held by row."""
    return _sum([_tally(index[column].take(some)) for some in in_parts(rows)])


def _count_entries(index: Snapshot, rows: np.ndarray, merges: Merges, roles: list[int]) -> list[Tally]:
    """By survivor, for each set of role bits; 0 takes any name. A record with two entries of one person counts once."""
    survivors = index.remember("survivors", merges, lambda: _survivors(merges))
    tallies: list[list[Tally]] = [[] for _bits in roles]
    for places, counts in index.link_places("entry", rows):
        entries = index["entry"].take(places)
        held = index["entry_roles"].take(places if any(roles) else places[:0])
        owners = np.repeat(np.arange(len(counts)), counts) if len(survivors) > 1 else None
        for bits, found in zip(roles, tallies, strict=True):
            chosen = np.flatnonzero(held & bits) if bits else slice(None)
            named = entries[chosen]
            found.append(_tally(named if owners is None else _as_survivors(named, owners[chosen], survivors)))
    return list(map(_sum, tallies))


def _as_survivors(entries: np.ndarray, owners: np.ndarray, survivors: np.ndarray) -> np.ndarray:
    resolved = survivors.take(entries, mode="clip")
    merged = resolved > 0
    pairs = np.sort(owners[merged] << 32 | resolved[merged])
    return np.concatenate([entries[~merged], pairs[np.diff(pairs, prepend=-1) > 0] & 0xFFFFFFFF])


def _survivors(merges: Merges) -> np.ndarray:
    """By entry id: the survivor if the entry took part in a merge, else zero. The last item is zero."""
    absorbed = Entry.objects.filter(merged_into__isnull=False).values_list("pk", flat=True)
    resolved = {pk: merges.survivor(pk) for pk in absorbed}
    resolved |= {survivor: survivor for survivor in resolved.values()}
    table = np.zeros(max(resolved, default=-1) + 2, np.int32)
    table[list(resolved)] = list(resolved.values())
    return table


def _agency_ids() -> np.ndarray:
    return np.array(Entry.objects.filter(kind=EntryKind.AGENCY).values_list("pk", flat=True), np.intp)


def _tally(values: np.ndarray) -> Tally:
    counts = np.bincount(values)
    present = np.flatnonzero(counts > 0)
    return Tally(present, counts[present])


def _sum(tallies: list[Tally]) -> Tally:
    none = np.empty(0, np.intp)
    values, places = np.unique(np.concatenate([none, *(tally.values for tally in tallies)]), return_inverse=True)
    counts = np.bincount(places, np.concatenate([none, *(tally.counts for tally in tallies)]), len(values))
    return Tally(values, counts.astype(np.intp))
