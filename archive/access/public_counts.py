"""Exact counts of public records under levels, from the tallies."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from archive import access
from archive.catalogue.tree import Node, Tree
from archive.models import Tally


@dataclass
class Holdings:
    counts: Counter[tuple[str, int]] = field(default_factory=Counter)  # by kind and year; year 0 is undated

    @classmethod
    def of_all(cls, parts: Iterable["Holdings"]) -> "Holdings":
        whole = cls()
        for part in parts:
            whole.counts.update(part.counts)
        return whole

    @property
    def total(self) -> int:
        return self.counts.total()

    @property
    def by_kind(self) -> Counter[str]:
        kinds: Counter[str] = Counter()
        for (kind, _year), count in self.counts.items():
            kinds[kind] += count
        return +kinds

    @property
    def years(self) -> tuple[int, int] | None:
        dated = [year for (_kind, year), count in self.counts.items() if year and count]
        return (min(dated), max(dated)) if dated else None


def holdings_of(nodes: Iterable[Node], levels: Tree) -> dict[int, Holdings]:
    """By level id, in one query. A level that is not public holds nothing."""
    day = access.today()
    found = {node.id: Holdings() for node in nodes}
    wanted = {pk for pk in found if levels.is_public(levels.nodes[pk], day)}
    # A level's tally includes its closed branches, so theirs are taken off again.
    signs = {pk: [(pk, 1)] for pk in wanted}
    for closed in levels.closed(day):
        if above := [(node.id, -1) for node in closed.lineage if node.id in wanted]:
            signs[closed.id] = above
    number = access.day_number(day)
    rows = Tally.objects.filter(level_id__in=signs, opens__lte=number, closes__gte=number, count__gt=0)
    for level_id, kind, year, count in rows.values_list("level_id", "kind", "year", "count"):
        for target, sign in signs[level_id]:
            found[target].counts[kind, year] += sign * count
    return found
