"""Reading order, from where lines and ruled lines stand on a straight page. It knows no engine.

Vertical text is turned a quarter, so that tiers become columns and one set of rules serves both directions.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from archive.access.page_text import Box, Line, around


class _Part(NamedTuple):
    """A line runs from `start` to `end`, and later lines have a greater `top`. A rule has no `line`."""

    start: float
    end: float
    top: float
    bottom: float
    line: Line

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2


_NO_LINE = Line("", ())
Parts = list[_Part]


def is_vertical(lines: Sequence[Line]) -> bool:
    return sum((len(line.text) - 1) * (1 if line.vertical else -1) for line in lines) > 0


def in_reading_order(lines: Sequence[Line], rules: Sequence[Box] = ()) -> list[Line]:
    """Tier by tier, and in a table row by row and cell by cell. Pieces of one line are joined."""
    if not lines:
        return []
    vertical = is_vertical(lines)
    size = median(min(line.box[2:]) for line in lines)
    # A speck that was read as a mark must not close the gap between tiers.
    parts = [_turned(around(_letters(line) or line.boxes), vertical, line) for line in lines]
    parts = [piece for part in parts for piece in _cut_between_tiers(part, parts, size, vertical)]
    page = _Page([_turned(rule, vertical, _NO_LINE) for rule in rules], size, vertical)
    # Neighbouring lines may touch, so only the core of each counts.
    parts = [part._replace(top=part.top + page.spare(part), bottom=part.bottom - page.spare(part)) for part in parts]
    body = [part for part in parts if part.line.vertical == vertical and len(part.line.text) > 1] or parts
    start, end = min(part.start for part in body), max(part.end for part in body)
    # A running head or a page number that runs the other way is no tier.
    margins = [part for part in parts if part.line.vertical != vertical and len(part.line.text) > 2]
    before, after = [p for p in margins if p.end <= start], [p for p in margins if p.start >= end]
    rest = [part for part in parts if part not in before and part not in after]
    return [*(part.line for part in before), *page.ordered(rest), *(part.line for part in after)]


def _turned(box: Box, vertical: bool, line: Line) -> _Part:
    x, y, width, height = box
    return _Part(y, y + height, -x - width, -x, line) if vertical else _Part(x, x + width, y, y + height, line)


def _letters(line: Line) -> list[Box]:
    return [box for character, box in zip(line.text, line.boxes, strict=True) if character.isalnum()]


def _cut_between_tiers(part: _Part, parts: Parts, size: float, vertical: bool) -> Parts:
    """Where tiers stand close, a line may have been run together with one in the next."""
    line = part.line
    cells = [(n, _turned(box, vertical, line)) for n, box in enumerate(line.boxes) if line.text[n].isalnum()]
    for (_n, before), (cut, after) in pairwise(cells):
        if after.start - before.end > 0.6 * size:
            gap = (before.end + after.start) / 2
            near = [other for other in parts if abs(other.middle - part.middle) < 12 * size]
            ending, starting = sum(other.end < gap for other in near), sum(other.start > gap for other in near)
            if min(ending, starting) >= 4 and len(near) - ending - starting <= len(near) / 6:
                first = Line(head := line.text[:cut].rstrip(), line.boxes[: len(head)], line.vertical)
                rest = part._replace(start=after.start, line=Line(line.text[cut:], line.boxes[cut:], line.vertical))
                return [part._replace(end=before.end, line=first), *_cut_between_tiers(rest, parts, size, vertical)]
    return [part]


def _runs(parts: Parts, extent: Callable[[_Part], tuple[float, float]], gap: float) -> list[Parts]:
    """Groups that are more than `gap` apart along one axis."""
    groups: list[Parts] = []
    reach = float("-inf")
    for part in sorted(parts, key=extent):
        low, high = extent(part)
        if low > reach + gap:
            groups.append([])
        groups[-1].append(part)
        reach = max(reach, high)
    return groups


def _split(parts: Parts, cuts: list[float], place: Callable[[_Part], float]) -> list[Parts]:
    groups: dict[int, Parts] = {}
    for part in parts:
        groups.setdefault(sum(cut < place(part) for cut in cuts), []).append(part)
    return [groups[number] for number in sorted(groups)]


def _width(parts: Parts) -> float:
    return max(part.end for part in parts) - min(part.start for part in parts)


class _Page:
    def __init__(self, rules: Parts, size: float, vertical: bool) -> None:
        self.size, self.vertical = size, vertical
        self.row_rules = [rule for rule in rules if rule.end - rule.start > rule.bottom - rule.top]
        self.column_rules = [rule for rule in rules if rule not in self.row_rules]

    def spare(self, part: _Part) -> float:
        return min(self.size, part.bottom - part.top) / 4

    def ordered(self, parts: Parts) -> list[Line]:
        for cut in (self._ruled_rows, self._ruled_columns, self._columns, self._blocks):
            if len(parts) > 1 and len(groups := cut(parts)) > 1:
                return [line for group in groups for line in self.ordered(group)]
        return [line for row in self._rows(parts) for line in self._joined(row)]

    def _ruled_rows(self, parts: Parts) -> list[Parts]:
        """A rule counts if it runs past nearly all the lines, as one inside a tier or a merged cell does not."""

        def spans(rule: _Part) -> bool:
            return sum(rule.start < part.end and part.start < rule.end for part in parts) >= 0.9 * len(parts)

        return _split(parts, [rule.middle for rule in self.row_rules if spans(rule)], lambda part: part.middle)

    def _ruled_columns(self, parts: Parts) -> list[Parts]:
        def spans(rule: _Part) -> bool:
            return all(rule.top - self.size < part.middle < rule.bottom + self.size for part in parts)

        cuts = [(rule.start + rule.end) / 2 for rule in self.column_rules if spans(rule)]
        columns = _split(parts, cuts, lambda part: (part.start + part.end) / 2)
        return self._table_rows(parts, columns) or columns

    def _bands(self, parts: Parts) -> list[Parts]:
        return _runs(parts, lambda part: (part.start, part.end), 0.6 * self.size)

    def _rows(self, parts: Parts) -> list[Parts]:
        return _runs(parts, lambda part: (part.top, part.bottom), 0)

    def _columns(self, parts: Parts) -> list[Parts]:
        """Tiers, or the rows or cells of a table without rules. A gap that a few lines share by chance is neither."""
        bands = self._bands(parts)
        if len(bands) < 2:
            return []
        if rows := self._table_rows(parts, bands):
            return rows
        top = min(part.top for part in parts)
        depths = [len(self._rows(band)) for band in bands]
        start_together = all(min(part.top for part in band) < top + 3 * self.size for band in bands)
        is_one_row = depths[0] == 1 and max(depths) > 1
        are_full = all(len(band) > 1 or len(band[0].line.text) > 7 for band in bands)
        if is_one_row or sorted(depths)[-2] >= 3 or (max(depths) >= 6 and start_together and are_full):
            return bands
        return []

    def _table_rows(self, parts: Parts, columns: list[Parts]) -> list[Parts]:
        """A narrow first column holds the rows' numbers. Rows part at the widest gap between two of them."""
        keys = self._rows(columns[0])
        if len(columns) < 2 or len(keys) < 2 or _width(columns[0]) > 0.5 * max(map(_width, columns)):
            return []
        rows = self._rows(parts)
        gaps = [(min(p.top for p in b), max(p.bottom for p in a)) for a, b in pairwise(rows)]
        cuts = []
        for first, second in pairwise(key[0].middle for key in keys):
            if between := [(top - bottom, top) for top, bottom in gaps if first < top < second]:
                widest = max(between)[0]
                cuts.append(max(top for gap, top in between if gap > widest - 0.3 * self.size))
        return _split(parts, cuts, lambda part: part.middle) if cuts else []

    def _blocks(self, parts: Parts) -> list[Parts]:
        """Parts a heading that runs across the tiers from the lines that leave the gap between them open."""
        blocks: list[Parts] = []
        for row in self._rows(parts):
            if blocks and len(self._bands(blocks[-1])) > 1 and len(self._bands(blocks[-1] + row)) > 1:
                blocks[-1] += row
            else:
                blocks.append(row)
        return blocks

    def _joined(self, row: Parts) -> list[Line]:
        """Lines that overlap along the row, as beside a tall character, stay apart."""
        if any(a.end - b.start > self.size for a, b in pairwise(sorted(row, key=lambda part: part.start))):
            return [part.line for part in sorted(row, key=lambda part: (part.middle, part.start))]
        lines: list[Line] = []
        for part in sorted(row, key=lambda part: part.start):
            if lines and all(len(line.text) == 1 or line.vertical == self.vertical for line in (lines[-1], part.line)):
                lines[-1] = self._continued(lines[-1], part.line)
            else:
                lines.append(part.line)
        return lines

    def _continued(self, first: Line, second: Line) -> Line:
        before, after = first.boxes[-1], second.boxes[0]
        x, y, width, height = around([before, after])
        if self.vertical:
            gap = (x, before[1] + before[3], width, after[1] - before[1] - before[3])
        else:
            gap = (before[0] + before[2], y, after[0] - before[0] - before[2], height)
        if min(gap[2:]) < self.size / 2:
            return Line(first.text + second.text, first.boxes + second.boxes, self.vertical)
        return Line(f"{first.text} {second.text}", (*first.boxes, gap, *second.boxes), self.vertical)
