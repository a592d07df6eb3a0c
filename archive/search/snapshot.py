"""The columns of every indexed record, in memory, so that filters and facets need no join.

Like the tree, it is checked against a stamp on each use. Only blocks that are new since the last use are read.
"""

import operator
import threading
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
_ROW_COLUMNS = (*CARD_COLUMNS, "kind", "interpellation_id", "identifier_head", "title_length")
_LOOKUPS: dict[str, Callable[[Any, Any], Any]] = {
    "": operator.eq,
    "lte": operator.le,
    "gte": operator.ge,
    "in": lambda column, values: np.isin(column, list(values)),
}
_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Block:
    id: int
    rows: slice


class Snapshot:
    """A mask has an item for each row. Rows that are not `alive` are earlier versions of records."""

    def __init__(self, columns: dict[str, np.ndarray], blocks: list[Block], alive: np.ndarray) -> None:
        self._columns, self.blocks, self.alive = columns, blocks, alive
        self._remembered: dict[str, tuple[Hashable, Any]] = {}

    def __getitem__(self, column: str) -> np.ndarray:
        return self._columns[column]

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
        return _LOOKUPS[lookup](self[column], value)

    def linked_to(self, link: str, ids: Iterable[int], zones: int | None = None) -> np.ndarray:
        """Rows with any of these ids in `link`, which is entry or tag. `zones` has a bit for each that counts."""
        found = np.flatnonzero(np.isin(self[link], np.array(list(ids), np.int32))).astype(np.uint32)
        if zones is not None:
            found = found[self["entry_zones"][found] & zones > 0]
        mask = np.zeros(len(self), bool)
        mask[self[f"{link}_end"].searchsorted(found, "right")] = True
        return mask & self.alive

    def links_of(self, link: str, rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """A few rows at a time, to bound memory: the ids that they link to, and how many each row has."""
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[first : first + _ROWS_AT_ONCE]
            ends = self[f"{link}_end"][some].astype(np.intp)
            counts = ends - np.where(some > 0, self[f"{link}_end"][some - 1], 0)
            places = np.repeat(ends - counts.cumsum(), counts)
            places += np.arange(len(places))
            yield self[link].take(places), counts


class _Store:
    """Columns only grow at the end, so a snapshot that another thread is reading stays valid."""

    def __init__(self) -> None:
        self.placed: dict[str, slice] = {}
        empty = self._columns_of(np.empty(0, ROW), np.empty(0, ENTRY), np.empty(0, TAG), 0, 0)
        self._buffers, self.columns = dict(empty), dict(empty)

    @property
    def size(self) -> int:
        return len(self.columns["record_id"])

    def add(self, block: IndexBlock, expected_rows: int) -> None:
        rows, entries, tags = storage.read_tables(block)
        added = self._columns_of(rows, entries, tags, len(self.columns["entry"]), len(self.columns["tag"]))
        place = slice(self.size, self.size + len(rows))
        for name, values in added.items():
            used = len(self.columns[name])
            needed = used + len(values)
            if needed > len(self._buffers[name]):
                # Room that is never written takes no memory.
                room = needed * max(expected_rows, place.stop) // place.stop
                self._buffers[name] = np.empty(min(room, needed * 1000) * 3 // 2, values.dtype)
                self._buffers[name][:used] = self.columns[name]
            self._buffers[name][used:needed] = values
            self.columns[name] = self._buffers[name][:needed]
        self.placed[block.token] = place

    @staticmethod
    def _columns_of(
        rows: np.ndarray, entries: np.ndarray, tags: np.ndarray, entries_before: int, tags_before: int
    ) -> dict[str, np.ndarray]:
        return {
            **{name: rows[name] for name in _ROW_COLUMNS},
            "text_end": rows["length"].cumsum(dtype=np.uint32),
            "entry_end": rows["entry_count"].cumsum(dtype=np.uint32) + entries_before,
            "tag_end": rows["tag_count"].cumsum(dtype=np.uint32) + tags_before,
            "entry": entries["entry_id"],
            "entry_zones": entries["zones"],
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
