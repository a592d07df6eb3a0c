"""How many of some rows have each value. Every count is exact."""

from typing import NamedTuple

import numpy as np

from archive.search.finder import Finder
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
        runs, named = count_column(index, "run", finder.hits), _count_entries(index, finder.hits, merges)
        is_agency = np.isin(named.values, index.remember("agencies", entries, _agency_ids))

        def by_run(column: str) -> Tally:
            return _sum([Tally(index[column].take(runs.values), runs.counts)])

        return Counts(
            kinds=by_run("kind"),
            years=count_column(index, "year", finder.hits),
            fonds=by_run("fonds_id"),
            terms=by_run("term_id"),
            sessions=by_run("session_id"),
            classes=count_column(index, "classification_id", finder.hits),
            people=named.only(~is_agency),
            agencies=named.only(is_agency),
            tags=_sum([_tally(tags) for tags, _counts in index.links_of("tag", finder.hits)]),
        )

    if finder.criteria.is_empty:
        # The rule names today and every closed level, so an embargo that ends is counted at once.
        return index.remember("all counts", (finder.audience, merges, entries), count)
    return count()


def count_column(index: Snapshot, column: str, rows: np.ndarray) -> Tally:
    """For a column that is held by row."""
    return _sum([_tally(index[column].take(some)) for some in in_parts(rows)])


def _count_entries(index: Snapshot, rows: np.ndarray, merges: Merges) -> Tally:
    """By survivor. A record that names two entries of one person counts once."""
    survivors = index.remember("survivors", merges, lambda: _survivors(merges))
    tallies = []
    for entries, counts in index.links_of("entry", rows):
        if len(survivors) > 1:
            resolved = survivors.take(entries, mode="clip")
            merged = resolved > 0
            owners = np.repeat(np.arange(len(counts)), counts)[merged]
            pairs = np.sort(owners << 32 | resolved[merged])
            entries = np.concatenate([entries[~merged], pairs[np.diff(pairs, prepend=-1) > 0] & 0xFFFFFFFF])
        tallies.append(_tally(entries))
    return _sum(tallies)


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
