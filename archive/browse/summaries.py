"""Levels and councils with their counts and years, as pages list them."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import urlencode

from archive import access
from archive.access.public_counts import Holdings, holdings_of
from archive.access.visit import Visit
from archive.catalogue.addresses import address
from archive.catalogue.tree import Node
from archive.models import Kind


@dataclass
class Summary:
    node: Node
    holdings: Holdings
    hidden: bool


@dataclass
class Council:
    """One council under each of its names, oldest first."""

    fonds: list[Summary] = field(default_factory=list)
    parts: list[Node] = field(default_factory=list)  # The public terms and series of its latest fonds.

    @cached_property
    def holdings(self) -> Holdings:
        return Holdings.of_all(summary.holdings for summary in self.fonds)


def summaries_of(nodes: list[Node], visit: Visit) -> list[Summary]:
    """Those of the levels that the viewer may see. Counts are always of public records."""
    levels = visit.levels
    seen = [node for node in nodes if visit.viewer.sees_level(node, levels)]
    held = holdings_of(seen, levels)
    return [Summary(node, held[node.id], not access.level_is_public(node, levels)) for node in seen]


def councils(visit: Visit) -> list[Council]:
    found: dict[str, Council] = defaultdict(Council)
    for summary in summaries_of(visit.levels.roots, visit):
        council = found[visit.levels.fonds_pages[summary.node.id].council]
        council.fonds.append(summary)
        council.parts = [node for node in summary.node.children if access.level_is_public(node, visit.levels)]
    return list(found.values())


def kind_counts(holdings: Holdings, node: Node | None = None) -> list[tuple[str, int, str]]:
    """Each kind of record held: its name, its count and the search that lists it."""
    counts, within = holdings.by_kind, {"level": node.id} if node else {}
    return [
        (str(kind.label), counts[kind], f"{address('search')}?{urlencode({**within, 'type': kind.value})}")
        for kind in Kind
        if counts[kind]
    ]
