"""The catalogue's own counts, which stand in for a dictionary."""

from collections import Counter

import numpy as np

from archive.search.finder import Finder
from archive.search.matching import occurrences_in
from archive.search.query import Pattern, Term
from archive.search.snapshot import Block
from archive.search.storage import read_text
from archive.search.zones import Zone

# These bound the work that one query can cause, however long or odd it is.
_MOST_LOOKUPS = 80
_MOST_CHARACTERS_READ = 3_000_000


class Probe:
    """Asks only of the records and zones that the finder's audience may match, and ignores the search's filters."""

    def __init__(self, finder: Finder, zones: frozenset[Zone]) -> None:
        self.everything = finder.visible
        self._index, self._zones = finder.index, zones
        self._rows: dict[Pattern, np.ndarray] = {}
        self._texts: dict[Block, np.ndarray] = {}

    @property
    def is_spent(self) -> bool:
        return len(self._rows) >= _MOST_LOOKUPS

    def rows(self, word: str | Pattern, among: np.ndarray | None = None) -> np.ndarray:
        """The numbers of the rows that hold the word, once for each. `among` is a mask."""
        pattern = Term(word).pattern if isinstance(word, str) else word
        if pattern not in self._rows:
            if self.is_spent or not pattern:
                return np.empty(0, np.intp)
            found = occurrences_in(self._index, pattern, self._zones, self.everything)
            parts = [rows[np.diff(rows, prepend=-1) > 0] for _block, _offsets, rows in found]
            self._rows[pattern] = np.concatenate([np.empty(0, np.intp), *parts])
        rows = self._rows[pattern]
        return rows if among is None else rows[among[rows]]

    def mask(self, rows: np.ndarray) -> np.ndarray:
        mask = np.zeros(len(self._index), bool)
        mask[rows] = True
        return mask

    def fillers(self, word: str, place: int, among: np.ndarray) -> Counter[str]:
        """The characters that stand at `place` wherever the rest of the folded word does, and in how many records.

        In a large catalogue only the blocks with the most such places are read.
        """
        pattern = tuple(frozenset("" if at == place else character) for at, character in enumerate(word))
        found = sorted(occurrences_in(self._index, pattern, self._zones, among), key=lambda item: -len(item[1]))
        counts: Counter[str] = Counter()
        for block, offsets, rows in found:
            if block not in self._texts and sum(map(len, self._texts.values())) < _MOST_CHARACTERS_READ:
                self._texts[block] = read_text(block.id, int(self._index["text_end"][block.rows.stop - 1]))
            if block in self._texts:
                pairs = np.unique(rows.astype(np.int64) << 32 | self._texts[block].take(offsets + place, mode="clip"))
                codes, times = np.unique(pairs & 0xFFFFFFFF, return_counts=True)
                counts.update(dict(zip(map(chr, codes.tolist()), times.tolist(), strict=True)))
        return counts
