"""The columns of every indexed record, in memory, so that filters and facets need no join.

Like the tree, it is checked against a stamp on each use. Only blocks that are new since the last use are read.
"""

import operator
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from django.db.models import Q

from archive.models import IndexBlock
from archive.search import storage
from archive.search.batches import ENTRY, ROW, TAG
from archive.search.documents import CARD_COLUMNS
from codetables.stamps import current_token

T = TypeVar("T")
_BY_ROW = ("record_id", "classification_id", "year", "date_from", "date_to", "title_length")
# Neighbouring rows mostly agree in these, so each is held once for a run of rows.
_BY_RUN = (*(name for name in CARD_COLUMNS if name not in _BY_ROW), "kind", "interpellation_id", "identifier_head")
# Ids that are mostly small are held in the narrowest type that fits.
_NARROWED = ("entry", "tag", "classification_id", "run")
_LOOKUPS: dict[str, Callable[[Any, Any], Any]] = {
    "": operator.eq,
    "gt": operator.gt,
    "lte": operator.le,
    "gte": operator.ge,
    "in": lambda column, values: np.isin(column, list(values)),
}
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Block:
    id: int
    rows: slice


def in_parts(rows: np.ndarray) -> Iterator[np.ndarray]:
    """So that counting every record takes no more memory than counting a few thousand."""
    return (rows[first : first + _ROWS_AT_ONCE] for first in range(0, len(rows), _ROWS_AT_ONCE))


class Snapshot:
    """A mask has an item for each row. Rows that are not `alive` are earlier versions of records."""

    def __init__(self, columns: dict[str, np.ndarray], blocks: list[Block], alive: np.ndarray) -> None:
        self._columns, self.blocks, self.alive = columns, blocks, alive
        self._remembered: dict[str, tuple[Hashable, Any]] = {}

    def __getitem__(self, column: str) -> np.ndarray:
        """As it is held, which for some columns is by run."""
        return self._columns[column]

    def values(self, column: str, rows: np.ndarray) -> np.ndarray:
        return self[column][self["run"][rows] if column in _BY_RUN else rows]

    def __len__(self) -> int:
        return len(self.alive)

    def remember(self, name: str, depends_on: Hashable, compute: Callable[[], T]) -> T:
        """Keeps one result under each name, until the index or `depends_on` changes."""
        held = self._remembered.get(name)
        if held is None or held[0] != depends_on:
            held = self._remembered[name] = (depends_on, compute())
        return held[1]

    def where(self, rule: Q) -> np.ndarray:
        """A filter on Card as a mask, which lets archive.access stay the only statement of who sees what."""
        masks = [self.where(part) if isinstance(part, Q) else self._lookup(*part) for part in rule.children]  # type: ignore[misc]
        mask = reduce({Q.AND: operator.and_, Q.OR: operator.or_}[rule.connector], masks or [self.alive])
        return self.alive & (~mask if rule.negated else mask)

    def _lookup(self, name: str, value: Any) -> np.ndarray:
        column, _, lookup = name.partition("__")
        mask = _LOOKUPS[lookup](self[column], value)
        return mask[self["run"]] if column in _BY_RUN else mask

    def linked_to(self, link: str, ids: Iterable[int], zones: int | None = None, roles: int = 0) -> np.ndarray:
        """Rows with any of these ids in `link`, which is entry or tag. `zones` and `roles` are the bits that count."""
        found = np.flatnonzero(np.isin(self[link], np.array(list(ids), np.int32))).astype(np.uint32)
        if zones is not None:
            found = found[self["entry_zones"][found] & zones > 0]
        if roles:
            found = found[self["entry_roles"][found] & roles > 0]
        mask = np.zeros(len(self), bool)
        mask[self[f"{link}_end"].searchsorted(found, "right")] = True
        return mask & self.alive

    def links_of(self, link: str, rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each part of the rows: the ids that they link to, and how many each row has."""
        return ((self[link].take(places), counts) for places, counts in self.link_places(link, rows))

    def link_places(self, link: str, rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """As `links_of`, but where the links stand in their columns."""
        for some in in_parts(rows):
            ends = self[f"{link}_end"][some].astype(np.intp)
            counts = ends - np.where(some > 0, self[f"{link}_end"][some - 1], 0)
            places = np.repeat(ends - counts.cumsum(), counts)
            places += np.arange(len(places))
            yield places, counts


class _Store:
    """Columns only grow at the end, so a snapshot that another thread is reading stays valid."""

    def __init__(self) -> None:
        self.placed: dict[str, slice] = {}
        empty = self._columns_of(np.empty(0, ROW), np.empty(0, ENTRY), np.empty(0, TAG), Counter())
        empty |= {name: np.empty(0, np.uint8) for name in _NARROWED}
        self._buffers, self.columns = dict(empty), dict(empty)

    @property
    def size(self) -> int:
        return len(self.columns["record_id"])

    def add(self, block: IndexBlock, expected_rows: int) -> None:
        rows, entries, tags = storage.read_tables(block)
        added = self._columns_of(rows, entries, tags, Counter({name: len(held) for name, held in self.columns.items()}))
        place = slice(self.size, self.size + len(rows))
        for name, values in added.items():
            used = len(self.columns[name])
            needed, dtype = used + len(values), self._buffers[name].dtype
            if name in _NARROWED:
                dtype = np.promote_types(dtype, np.min_scalar_type(values.max(initial=0)))
            if needed > len(self._buffers[name]) or dtype != self._buffers[name].dtype:
                # Room that is never written takes no memory.
                room = needed * max(expected_rows, place.stop) // place.stop
                self._buffers[name] = np.empty(min(room, needed * 1000) * 3 // 2, dtype)
                self._buffers[name][:used] = self.columns[name]
            self._buffers[name][used:needed] = values
            self.columns[name] = self._buffers[name][:needed]
        self.placed[block.token] = place

    @staticmethod
    def _columns_of(rows: np.ndarray, entries: np.ndarray, tags: np.ndarray, used: Counter[str]) -> dict[str, Any]:
        starts_run = np.ones(len(rows), bool)
        starts_run[1:] = np.logical_or.reduce([rows[name][1:] != rows[name][:-1] for name in _BY_RUN])
        return {
            **{name: rows[name] for name in _BY_ROW},
            **{name: rows[name][starts_run] for name in _BY_RUN},
            "run": starts_run.cumsum(dtype=np.int32) + (used["level_id"] - 1),
            "text_end": rows["length"].cumsum(dtype=np.uint32),
            "entry_end": rows["entry_count"].cumsum(dtype=np.uint32) + used["entry"],
            "tag_end": rows["tag_count"].cumsum(dtype=np.uint32) + used["tag"],
            "entry": entries["entry_id"],
            "entry_zones": entries["zones"],
            "entry_roles": entries["roles"],
            "tag": tags,
        }


class _Loader:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._store = _Store()
        self._held: tuple[str | None, Snapshot] | None = None

    def __call__(self) -> Snapshot:
        token = current_token(storage.STAMP)
        with self._lock:
            if self._held is None or token is None or self._held[0] != token:
                self._held = None  # So that its memory is free before the next is loaded.
                self._held = (token, self._load())
            return self._held[1]

    def _load(self) -> Snapshot:
        stored = list(IndexBlock.objects.order_by("pk"))
        total = sum(block.records for block in stored)
        reused = sum(block.records for block in stored if block.token in self._store.placed)
        if self._store.size - reused > total // 5:
            self._store = _Store()
        for block in stored:
            if block.token not in self._store.placed:
                self._store.add(block, total)
        alive = np.zeros(self._store.size, bool)
        blocks = [Block(block.pk, self._store.placed[block.token]) for block in stored]
        for block in stored:
            alive[self._store.placed[block.token]] = storage.alive_rows(block)
        return Snapshot(dict(self._store.columns), blocks, alive)


snapshot = _Loader()
