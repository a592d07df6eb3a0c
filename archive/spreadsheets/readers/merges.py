"""Gives every cell of a merged range the range's value."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from archive.spreadsheets.readers.limits import MAX_COLUMNS


class Merge(NamedTuple):
    """Counted from 0; `bottom` and `right` are the first row and column outside it."""

    top: int
    left: int
    bottom: int
    right: int


class MergeFiller:
    """Takes a sheet's rows in order."""

    def __init__(self) -> None:
        self._open: dict[int, tuple[Merge, str]] = {}

    def fill(self, index: int, row: list[str], starting: Iterable[Merge] = ()) -> list[str]:
        # A row with nothing of its own is the lower half of the row above, and not another record.
        if not row:
            return row
        for merge in starting:
            if merge.left < len(row) and row[merge.left]:
                self._open[merge.left] = (merge, row[merge.left])
        for merge, value in list(self._open.values()):
            if index >= merge.bottom:
                del self._open[merge.left]
                continue
            # A title merged across the whole sheet says nothing about its columns.
            right = merge.right if merge.right <= MAX_COLUMNS else merge.left + 1
            row += [""] * (right - len(row))
            row[merge.left : right] = [value] * (right - merge.left)
        return row


def fill_merges(rows: Iterable[list[str]], merges: Iterable[Merge]) -> Iterator[list[str]]:
    waiting, filler = sorted(merges, reverse=True), MergeFiller()
    for index, row in enumerate(rows):
        starting = []
        while waiting and waiting[-1].top <= index:
            starting.append(waiting.pop())
        yield filler.fill(index, row, starting)
