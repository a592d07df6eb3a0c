"""Cuts a table's columns into rows, whether its cells are set at the top or in the middle."""

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise
from statistics import mean

from archive.drafting.finding.geometry import Placed
from archive.drafting.finding.labels import HEAD, NUMERAL, Part

# For each column, its pieces of lines from the top down.
Cells = list[list[Placed]]


def rows_of(columns: Cells, parts: list[Part], may_continue: bool) -> Iterator[tuple[Cells, bool]]:
    """Each row's cells, and whether it is only the rest of the last page's row."""
    lines = columns[parts.index(Part.SUMMARY)]
    if not lines:
        yield from [(columns, True)] if may_continue else []
        return
    anchors = _anchors(columns, parts)
    starts = _Summaries(lines, anchors).starts()
    carried = may_continue and (not anchors or starts[0] > 0)
    starts = sorted({0, *starts}) if carried or not anchors else [0, *starts[1:]]
    blocks = [lines[start:end] for start, end in pairwise([*starts, len(lines)])]
    cuts = [_cut(before, after, anchors, columns) for before, after in pairwise(blocks)]
    for index in range(len(blocks)):
        cells = [[piece for piece in column if bisect(cuts, piece.across) == index] for column in columns]
        yield cells, carried and not index


def _anchors(columns: Cells, parts: list[Part]) -> list[float]:
    """Where the first line of each row's number lies, or failing that its proposer's."""
    keys = sorted((index for index, part in enumerate(parts) if part in HEAD), key=lambda i: parts[i].value)
    found: list[float] = []
    for index in keys[:2]:
        groups: list[list[Placed]] = []
        for piece in columns[index]:
            step = (piece.across - groups[-1][-1].across) / piece.size if groups else 99
            numbered = step > 0.5 and all(_has_number(cell) for cell in ([piece], groups[-1] if groups else []))
            if step > 1.9 or (parts[index] is Part.NUMBER and numbered):
                groups.append([])
            groups[-1].append(piece)
        size, known = columns[index][0].size if groups else 0, list(found)
        # The second column only stands in for a number that was not read.
        for group in groups:
            if not any(group[0].across - 2.5 * size < at < group[-1].across + 2.5 * size for at in known):
                found.append(mean(piece.across for piece in group))
    return sorted(found)


def _has_number(pieces: list[Placed]) -> bool:
    return any(re.search(NUMERAL, piece.text) for piece in pieces)


class _Summaries:
    """The 案由 column. A row starts after a wider gap or a finished line, where its number says that one should."""

    def __init__(self, lines: list[Placed], anchors: list[float]) -> None:
        self.lines, self.anchors, self.size = lines, anchors, lines[0].size
        steps = sorted(step for a, b in pairwise(lines) if (step := b.across - a.across) > 0.5 * self.size)
        self.pitch = min(steps[len(steps) // 4], 2.2 * self.size) if steps else 1.5 * self.size
        self.reach = max(line.end for line in lines)
        level = [self._level_with(anchor) for anchor in anchors]
        self.top_set = 3 * sum(at is not None and self._break_before(at) > 0.3 for at in level) > 2 * len(anchors)

    def _level_with(self, anchor: float) -> int | None:
        return next((at for at, line in enumerate(self.lines) if abs(line.across - anchor) < 0.6 * self.pitch), None)

    def _break_before(self, at: int) -> float:
        if not at:
            return 1.0
        before, step = self.lines[at - 1], (self.lines[at].across - self.lines[at - 1].across) / self.pitch
        finished = 0.4 * (before.end < self.reach - 1.5 * self.size) + 0.4 * before.text.endswith("。")
        return 3 * min(step - 1, 1) + finished

    def starts(self) -> list[int]:
        if not self.anchors:
            return [0, *(at for at in range(1, len(self.lines)) if self._break_before(at) > 1.2)]
        starts: list[int] = []
        previous = None
        for anchor in self.anchors:
            after = previous if previous is not None else float("-inf")
            spots = [
                at
                for at, line in enumerate(self.lines)
                if after < line.across < anchor + 0.6 * self.pitch and at > (starts[-1] if starts else -1)
            ]
            if spots:
                starts.append(max(spots, key=lambda at: self._score(at, anchor, starts, previous)))
                previous = anchor
        return starts or [0]

    def _score(self, at: int, anchor: float, starts: list[int], previous: float | None) -> float:
        score = self._break_before(at)
        if self.top_set:
            return score + 1.5 * (at == self._level_with(anchor))
        if previous is None:
            return score
        middle = (self.lines[starts[-1]].across + self.lines[at - 1].across) / 2
        return score + 1.5 * (abs(middle - previous) < 0.3 * self.pitch)


def _cut(before: list[Placed], after: list[Placed], anchors: list[float], columns: Cells) -> float:
    """In the widest gap that all columns leave between two 案由, since another cell may be the tallest."""
    low, high = before[-1].across, after[0].across
    low = max([low, *(at for at in anchors if at < (low + high) / 2)])
    marks = sorted([low, high, *(piece.across for column in columns for piece in column if low < piece.across < high)])
    return max((round((end - start) / before[0].size, 1), (start + end) / 2) for start, end in pairwise(marks))[1]
