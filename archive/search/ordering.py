"""Puts hits in order and cuts out a page of them, by number or after a cursor.

Each order has a numeric key. Where keys can tie, the database settles only the ties that reach into the page.
"""

from bisect import bisect_left

import numpy as np
from django.db.models import Q, QuerySet

from archive.models import Card
from archive.models.card import NEVER
from archive.search import cursors
from archive.search.batches import identifier_head
from archive.search.finder import Finder
from archive.search.storage import id_list

_TIE_BREAKERS = {"meeting": "position", "identifier": "identifier"}
_SCORE_STEPS = 1_000_000
_ID_BITS = 32


class Ordering:
    """A slice of it is a list of cards. They are read through `cards`, which checks access once more."""

    def __init__(self, finder: Finder, cards: QuerySet[Card]) -> None:
        self._finder, self._cards, self._sort = finder, cards, finder.criteria.sort
        self._column = _TIE_BREAKERS.get(self._sort)
        self._ids = finder.index["record_id"][finder.hits]
        self._keys = self._make_keys(finder.hits)

    def __len__(self) -> int:
        return len(self._ids)

    def __getitem__(self, page: slice) -> list[Card]:
        start, stop, _step = page.indices(len(self))
        chosen, skipped = _window(self._keys, start, stop)
        return self._read(chosen, self._cards, slice(start - skipped, stop - skipped))

    def ranked_ids(self) -> np.ndarray:
        """Every hit's record id, by the numeric key alone."""
        return self._ids[np.argsort(self._keys)]

    def after(self, cursor: str, count: int) -> list[Card]:
        """Records that are added or removed meanwhile make no other record repeat or go missing."""
        key, text, record_id = self._read_cursor(cursor)
        later = np.flatnonzero(self._keys > key)
        chosen, cards = later[_window(self._keys[later], 0, count)[0]], self._cards
        if self._column:
            chosen = np.concatenate([np.flatnonzero(self._keys == key), chosen])
            cards = cards.filter(Q(**{f"{self._column}__gt": text}) | Q(**{self._column: text}, pk__gt=record_id))
        return self._read(chosen, cards, slice(0, count))

    def cursor_of(self, card: Card) -> str:
        mark = getattr(card, self._column) if self._column else int(self._keys[self._ids == card.pk][0])
        return cursors.write(self._sort, mark, card.pk)

    def _read_cursor(self, cursor: str) -> tuple[int, str, int]:
        """The key, tie-breaker and id of the last record sent."""
        if not self._column:
            key, record_id = cursors.read(cursor, self._sort, int)
            return key, "", record_id
        text, record_id = cursors.read(cursor, self._sort, str)
        if self._sort == "identifier":
            return identifier_head(text), text, record_id
        return bisect_left(self._level_ranks()[0], text.partition("!")[0]), text, record_id

    def _read(self, chosen: np.ndarray, cards: QuerySet[Card], page: slice) -> list[Card]:
        if not len(chosen):
            return []
        if self._column:
            tied = cards.filter(pk__in=id_list(self._ids[chosen])).order_by(self._column, "pk")
            ids = list(tied.values_list("pk", flat=True)[page])
        else:
            ids = self._ids[chosen[np.argsort(self._keys[chosen])]].tolist()
        found = {card.pk: card for card in cards.filter(pk__in=ids)}
        return [found[pk] for pk in ids if pk in found]

    def _make_keys(self, rows: np.ndarray) -> np.ndarray:
        index = self._finder.index
        if self._sort == "identifier":
            return index.values("identifier_head", rows)
        if self._sort == "meeting":
            return self._level_ranks()[1].take(index.values("level_id", rows), mode="clip")
        if self._sort == "relevance":
            leading = (1 - self._finder.scores(rows)) * _SCORE_STEPS
        else:
            dates = index["date_from"][rows]
            leading = np.where(dates > 0, dates, NEVER) if self._sort == "date" else NEVER - dates
        keys = leading.astype(np.int64)
        keys <<= _ID_BITS
        keys |= self._ids
        return keys

    def _level_ranks(self) -> tuple[list[str], np.ndarray]:
        """The levels' positions in order, and each level's place among them by its id."""
        levels = self._finder.visit.levels

        def rank() -> tuple[list[str], np.ndarray]:
            positions = sorted({node.position for node in levels.nodes.values()})
            ranks = np.zeros(max(levels.nodes, default=0) + 1, np.int32)
            ranks[list(levels.nodes)] = [bisect_left(positions, node.position) for node in levels.nodes.values()]
            return positions, ranks

        return self._finder.index.remember("level ranks", levels, rank)


def _window(keys: np.ndarray, start: int, stop: int) -> tuple[np.ndarray, int]:
    """Where the keys are that would sort from `start` to `stop`, with their ties, and how many come before them."""
    stop = min(stop, len(keys))
    if start >= stop:
        return np.empty(0, np.intp), start
    leading = np.partition(keys, stop - 1)[:stop]
    highest, lowest = leading[-1], np.partition(leading, start)[start]
    return np.flatnonzero((keys >= lowest) & (keys <= highest)), int(np.count_nonzero(leading < lowest))
