"""Every level of the hierarchy, in memory: places, breadcrumbs and closed branches cost no query."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from django.contrib.contenttypes.models import ContentType
from django.db.models import Sum
from wagtail.models import Page, PageViewRestriction

from archive.catalogue.signals import levels_changed
from archive.models import Fonds, Level, Series, Tally
from codetables.notation.meetings import session_order
from codetables.stamps import Stamped


@dataclass(eq=False, slots=True)
class Node:
    """A level as stored. `type` is fonds, term, session, sitting or series."""

    id: int
    type: str
    code: str
    title: str
    path: str
    live: bool
    awaits_first_record: bool
    opens_on: datetime.date | None
    closes_on: datetime.date | None
    private: bool = False
    parent: "Node | None" = None
    children: list["Node"] = field(default_factory=list)
    url: str = ""
    position: str = ""
    published_by_records: bool = False

    def is_open(self, day: datetime.date) -> bool:
        """Of this level alone; Tree.is_public also asks the levels above."""
        return self.live and not self.private and (self.opens_on or day) <= day <= (self.closes_on or day)

    @property
    def lineage(self) -> list["Node"]:
        """From the fonds down to this level."""
        return [*self.parent.lineage, self] if self.parent else [self]

    def child(self, code: str) -> "Node | None":
        return next((child for child in self.children if child.code == code), None)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


class Place(NamedTuple):
    """Where a record hangs. `fonds` is the Fonds page, for its settings; treat it as read-only."""

    path: list[Node]
    fonds: Fonds

    @property
    def level(self) -> Node:
        return self.path[-1]

    def node(self, level_type: str) -> Node | None:
        for node in self.path:
            if node.type == level_type:
                return node
        return None

    def code(self, level_type: str) -> str:
        node = self.node(level_type)
        return node.code if node else ""

    def book(self, volume: int | None) -> str:
        return book_key(self.fonds.code, self.code("term"), self.code("session"), volume)


def missing_node(level_type: str, code: str, title: str) -> Node:
    """Stands in, with an id of 0, for a level that is yet to be made."""
    return Node(0, level_type, code, title, "", live=False, awaits_first_record=True, opens_on=None, closes_on=None)


def book_key(fonds: str, term: str, session: str, volume: int | None) -> str:
    return f"{fonds}-{term or '00'}-{session or '0000'}-{volume or 0:02d}"


def _order(node: Node) -> str:
    if node.type == "session":
        return session_order(node.code)
    return node.code.zfill(3) if node.code.isdigit() else node.code


class Tree:
    def __init__(self) -> None:
        self.fonds_pages: dict[int, Fonds] = {fonds.pk: fonds for fonds in Fonds.objects.order_by()}
        self.series_classes: dict[int, int | None] = dict(
            Series.objects.order_by().values_list("pk", "classification_id")
        )
        self.nodes: dict[int, Node] = {}
        self.roots: list[Node] = []
        self._by_path: dict[str, Node] = {}
        self._closed: tuple[datetime.date, list[Node]] | None = None
        columns = ("code", "title", "path", "live", "awaits_first_record", "opens_on", "closes_on")
        types: dict[int, str] = {}
        rows = Level.objects.order_by().values_list("pk", "content_type_id", "published_by_records", *columns)
        for pk, type_id, by_records, *values in rows:
            if type_id not in types:
                types[type_id] = ContentType.objects.get_for_id(type_id).model
            node = self.nodes[pk] = Node(pk, types[type_id], *values)
            node.published_by_records = by_records
            self._by_path[node.path] = node
        for node in self.nodes.values():
            node.parent = self._by_path.get(node.path[: -Page.steplen])
            (node.parent.children if node.parent else self.roots).append(node)
        self._arrange(self.roots, "/", "")
        self._mark_private()

    def _arrange(self, siblings: list[Node], url: str, position: str) -> None:
        siblings.sort(key=_order)
        for node in siblings:
            node.url, node.position = f"{url}{node.code}/", f"{position}{_order(node)}."
            self._arrange(node.children, node.url, node.position)

    def _mark_private(self) -> None:
        private = set(PageViewRestriction.objects.values_list("page_id", flat=True))
        above = Page.objects.filter(path__in={node.path[: -Page.steplen] for node in self.roots})
        closed_sites = tuple(
            path for pk, path, live in above.values_list("pk", "path", "live") if pk in private or not live
        )
        for node in self.nodes.values():
            node.private = node.id in private or (node.parent is None and node.path.startswith(closed_sites))

    def fonds(self, code: str) -> Node | None:
        return next((node for node in self.roots if node.code == code), None)

    def place(self, level_id: int) -> Place:
        path = self.nodes[level_id].lineage
        return Place(path, self.fonds_pages[path[0].id])

    def place_of(self, record: Any) -> Place:
        parent = self._by_path.get(record.path[: -Page.steplen]) if record.path else None
        return self.place(parent.id if parent else record.level_id)

    def url_of(self, record: Any) -> str:
        return f"{self.place_of(record).level.url}{record.slug}/"

    def is_public(self, node: Node, day: datetime.date) -> bool:
        return all(level.is_open(day) for level in node.lineage)

    @cached_property
    def windows(self) -> dict[int, list[tuple[int, int]]]:
        """By level, each pair of opening and closing days that a shown record directly under it has."""
        counts: Counter[tuple[int, int, int]] = Counter()
        rows = Tally.objects.filter(count__gt=0).values_list("level_id", "opens", "closes").annotate(Sum("count"))
        for level_id, opens, closes, count in rows:
            counts[level_id, opens, closes] += count
            if (node := self.nodes.get(level_id)) and node.parent:
                counts[node.parent.id, opens, closes] -= count
        found = defaultdict(list)
        for level_id, opens, closes in +counts:
            found[level_id].append((opens, closes))
        return dict(found)

    def closed(self, day: datetime.date) -> list[Node]:
        """The topmost levels that are not open on that day. Everything under them is hidden too."""
        if self._closed is None or self._closed[0] != day:
            self._closed = (day, list(_topmost_closed(self.roots, day)))
        return self._closed[1]


def _topmost_closed(siblings: list[Node], day: datetime.date) -> Iterator[Node]:
    for node in siblings:
        yield from _topmost_closed(node.children, day) if node.is_open(day) else [node]


tree = Stamped("levels", Tree)


def note_level_change(level_ids: Iterable[int]) -> None:
    tree.touch()
    levels_changed.send(Level, level_ids=list(level_ids))


def in_words(node: Node) -> str:
    return " ".join(level.title for level in node.lineage)
