"""Lines in the page's own axes, so that horizontal, vertical, skewed and upside-down text all look alike.

`along` runs the way that a line is read, and `across` from one line to the next.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import median

from archive.access.page_text import Box, Line


@dataclass(frozen=True, eq=False)
class Placed:
    """A line without its spaces. `size` is the width of one of the page's full-width characters."""

    page: int
    text: str
    boxes: tuple[Box, ...]
    # The positions in `text` that a space came before.
    spaces: frozenset[int]
    direction: tuple[float, float]
    size: float
    # It runs at right angles to the page's other lines.
    crosswise: bool = False

    def centre(self, index: int) -> tuple[float, float]:
        (x, y), (dx, dy) = _centre(self.boxes[index]), self.direction
        return x * dx + y * dy, y * dx - x * dy

    @cached_property
    def along(self) -> list[float]:
        return [self.centre(index)[0] for index in range(len(self.text))]

    @cached_property
    def across(self) -> float:
        return median(self.centre(index)[1] for index in {0, len(self.text) // 2, len(self.text) - 1})

    @cached_property
    def start(self) -> float:
        return self.centre(0)[0]

    @cached_property
    def end(self) -> float:
        return self.centre(-1)[0]

    def gap_before(self, index: int) -> bool:
        """A space, or room for a mark that the reader dropped."""
        if not 0 < index < len(self.text):
            return False
        return index in self.spaces or self.centre(index)[0] - self.centre(index - 1)[0] > 1.6 * self.pitch

    @cached_property
    def pitch(self) -> float:
        steps = sorted(after - before for before, after in pairwise(self.along))
        return max(self.size, steps[len(steps) // 3]) if len(steps) > 3 else self.size

    def cut(self, start: int, end: int | None = None) -> "Placed":
        spaces = frozenset(index - start for index in self.spaces if index > start)
        return replace(self, text=self.text[start:end], boxes=self.boxes[start:end], spaces=spaces)

    def spelled(self, *, gaps: bool = False) -> str:
        """With its spaces, and if asked with one in each gap as well."""
        spaced = self.gap_before if gaps else self.spaces.__contains__
        return "".join(f" {character}" if spaced(index) else character for index, character in enumerate(self.text))


def place_lines(page: int, lines: Sequence[Line]) -> list[Placed]:
    solid = [(line, kept) for line in lines if (kept := [i for i, c in enumerate(line.text) if not c.isspace()])]
    if not solid:
        return []
    vertical = 2 * sum(len(kept) for line, kept in solid if line.vertical) > sum(len(kept) for _line, kept in solid)
    runs = [[line.boxes[i] for i in kept] for line, kept in solid if line.vertical == vertical]
    direction, size = _direction(runs, vertical), _size(runs)
    return [
        Placed(
            page,
            "".join(line.text[i] for i in kept),
            tuple(line.boxes[i] for i in kept),
            frozenset(index + 1 for index, (a, b) in enumerate(pairwise(kept)) if b > a + 1),
            direction,
            size,
            crosswise=line.vertical != vertical and len(kept) > 1,
        )
        for line, kept in solid
    ]


def extent(lines: Iterable[Placed]) -> tuple[float, float, float, float]:
    """The least and most `along`, then the least and most `across`, of their characters' centres."""
    along, across = zip(*(line.centre(index) for line in lines for index in (0, -1)), strict=True)
    return min(along), max(along), min(across), max(across)


def _centre(box: Box) -> tuple[float, float]:
    return box[0] + box[2] / 2, box[1] + box[3] / 2


def _direction(runs: list[list[Box]], vertical: bool) -> tuple[float, float]:
    steps = [(_centre(run[0]), _centre(run[-2])) for run in runs if len(run) > 5]  # A last mark sits off centre.
    steps = [(a, b) for a, b in steps if a != b]
    if not steps:
        return (0.0, 1.0) if vertical else (1.0, 0.0)
    dx, dy = (median((b[axis] - a[axis]) / math.dist(a, b) for a, b in steps) for axis in (0, 1))
    length = math.hypot(dx, dy) or 1.0
    return dx / length, dy / length


def _size(runs: list[list[Box]]) -> float:
    steps = [math.dist(_centre(a), _centre(b)) for run in runs for a, b in pairwise(run[:8])]
    return max(1.0, median(steps or [max(run[0][2:]) for run in runs]))
