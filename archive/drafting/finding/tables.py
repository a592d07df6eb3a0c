"""Reads tables with a case in each row. No ruling is needed: the header and the gaps give the columns and rows."""

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import groupby, pairwise
from statistics import mean
from typing import NamedTuple

from archive.drafting.finding.entry import Entry
from archive.drafting.finding.geometry import Placed
from archive.drafting.finding.labels import COLONS, HEAD, READ_NUMERAL, Part, label_at
from archive.drafting.finding.rows import Cells, rows_of

_NUMBER = re.compile(rf"\D{{0,4}}{READ_NUMERAL}[0-9\-]*{READ_NUMERAL}*[號案]?")


class Column(NamedTuple):
    """`start` and `end` are those of its title."""

    part: Part
    start: float
    end: float


class Header(NamedTuple):
    columns: list[Column]
    lines: list[Placed]

    @property
    def across(self) -> float:
        return mean(line.across for line in self.lines)


class Row(NamedTuple):
    """`continues` marks the rest of a row that began on the page before."""

    entry: Entry
    continues: bool


class TableReader:
    def __init__(self) -> None:
        # Of a table that reached the foot of the page before: its parts, boundaries and left edge.
        self.open: tuple[list[Part], list[float], float] | None = None

    def split(self, lines: list[Placed]) -> Iterator[Row | list[Placed]]:
        """The page's rows, and the runs of lines between its tables."""
        headers, carried = _headers(lines), self.open
        self.open = None if lines else carried
        tops = [header.across for header in headers]
        in_headers = {line for header in headers for line in header.lines}
        sections: list[list[Placed]] = [[] for _ in range(len(headers) + 1)]
        for line in lines:
            if line not in in_headers:
                sections[bisect(tops, line.across)].append(line)
        if carried and sections[0] and (boundaries := _carried_over(sections[0], *carried)):
            yield from self._table(sections[0], carried[0], boundaries, may_continue=True)
            carried = None
        else:
            yield sections[0]
        for header, body in zip(headers, sections[1:], strict=True):
            boundaries = _boundaries(header.columns, body)
            boundaries = _boundaries(header.columns, _until_prose(body, boundaries[0]))
            parts = [column.part for column in header.columns]
            yield from self._table(body, parts, boundaries, may_continue=bool(carried))
            carried = None

    def _table(
        self, lines: list[Placed], parts: list[Part], boundaries: list[float], *, may_continue: bool
    ) -> Iterator[Row | list[Placed]]:
        inside = _until_prose(lines, boundaries[0])
        for cells, continues in rows_of(_cells(inside, boundaries), parts, may_continue):
            entry = Entry()
            for part, pieces in zip(parts, cells, strict=True):
                entry.add(part, *pieces)
                entry.lines += pieces
            if entry.lines:
                yield Row(entry, continues)
        rest = [line for line in lines if line not in inside]
        self.open = (parts, boundaries, min(line.start for line in inside)) if inside and len(rest) < 2 else None
        yield rest


def _headers(lines: list[Placed]) -> list[Header]:
    found: list[Header] = []
    for anchor in lines:
        if (
            not re.search("[案主事名]", anchor.text)
            or len(anchor.text) > 45
            or re.search(f"[{COLONS}，。]", anchor.text)
        ):
            continue
        if any(anchor in header.lines for header in found):
            continue
        band = [line for line in lines if abs(line.across - anchor.across) < 0.95 * anchor.size]
        if columns := _columns(band):
            found.append(Header(columns, band))
    return sorted(found, key=lambda header: header.across)


def _columns(band: list[Placed]) -> list[Column]:
    """Empty unless the band is mostly titles of columns, 案由 among them."""
    stacks: list[list[Placed]] = []
    for line in sorted(band, key=lambda line: line.start):
        # A narrow column's title is set on two lines.
        if not stacks or line.start > max(other.end for other in stacks[-1]) + 0.4 * line.size:
            stacks.append([])
        stacks[-1].append(line)
    ordered = [line for stack in stacks for line in sorted(stack, key=lambda line: line.across)]
    text, along = "".join(line.text for line in ordered), [at for line in ordered for at in line.along]
    if re.search(f"[{COLONS}，。0-9]", text):
        return []
    columns: list[Column] = []
    index, known, unknown, size = 0, 0, False, band[0].size
    while index < len(text):
        if label := label_at(text, index):
            part, end = label.part, label.end
            known += end - index
        elif text[index] in "案由" and not any(column.part is Part.SUMMARY for column in columns):
            part, end = Part.SUMMARY, index + 1  # Spaced so widely that the reader lost the other character.
        else:
            part, end = Part.BODY, index + 1
            while end < len(text) and not label_at(text, end) and along[end] - along[end - 1] < 1.6 * size:
                end += 1
        joins = bool(index) and abs(along[index] - along[index - 1]) < 1.2 * size
        if joins and label and unknown and (part is Part.SUMMARY or columns[-1].part is Part.BODY):
            return []  # The word is in a sentence.
        unknown = not label and part is Part.BODY
        if joins and unknown:  # 提案人姓名 is one title.
            columns[-1] = columns[-1]._replace(end=along[end - 1])
        else:
            columns.append(Column(part, min(along[index:end]), max(along[index:end])))
        index = end
    parts = [column.part for column in columns]
    is_header = parts.count(Part.SUMMARY) == 1 and len(parts) > 1 and known >= max(4, 0.55 * len(text))
    return columns if is_header and all(a.end < b.start for a, b in pairwise(columns)) else []


def _boundaries(columns: list[Column], lines: list[Placed]) -> list[float]:
    """Between each two titles, the middle of the widest stretch that the fewest lines cross."""
    steps = [step for line in lines for step in _steps(line)]
    found = []
    for before, after in pairwise(columns):
        spots = [before.end + (after.start - before.end) * share / 60 for share in range(1, 60)]
        near = [step for step in steps if step[1] > before.end and step[0] < after.start]
        costs = [round(sum(cost for start, end, cost in near if start <= spot < end), 1) for spot in spots]
        runs = [list(run) for cost, run in groupby(range(len(spots)), costs.__getitem__) if cost == min(costs)]
        found.append(mean(spots[index] for index in max(runs, key=len)))
    return found


def _steps(line: Placed) -> Iterator[tuple[float, float, float]]:
    """From each character to the next, with the cost of cutting there: a reader may join two cells in one line."""
    for index, (start, end) in enumerate(pairwise(line.along), 1):
        yield start, end, 0.0 if line.gap_before(index) else 0.3 if end - start > 1.15 * line.size else 1.0


def _until_prose(lines: list[Placed], boundary: float) -> list[Placed]:
    ends = min((line.across for line in lines if _is_prose(line, boundary)), default=float("inf"))
    return [line for line in lines if line.across < ends - 0.5 * line.size]


def _is_prose(line: Placed, boundary: float) -> bool:
    if line.start > boundary:
        return False
    if (label := label_at(line.text)) and label.has_colon:
        return True
    cut = bisect(line.along, boundary)
    return cut < len(line.text) - 1 and not line.gap_before(cut) and not _NUMBER.fullmatch(line.text[:cut])


def _carried_over(lines: list[Placed], parts: list[Part], boundaries: list[float], edge: float) -> list[float]:
    """The boundaries of the last page's table, if this page goes on with it under no header."""
    steps = [step for line in lines for step in _steps(line)]

    def crossings(shift: float) -> float:
        return sum(cost for start, end, cost in steps for at in boundaries if start <= at + shift < end)

    # A page is not always scanned, or printed, in the same place as the last.
    moved, size = min(line.start for line in lines) - edge, lines[0].size
    shift = min((base + nudge * size / 4 for base in (0, moved) for nudge in (0, 1, -1, 2, -2)), key=crossings)
    shifted = [at + shift for at in boundaries]
    inside = _until_prose(lines, shifted[0])
    steps = [step for line in inside for step in _steps(line)]
    cells = _cells(inside, shifted)
    keyed = any(pieces for part, pieces in zip(parts, cells, strict=True) if part in HEAD)
    fits = cells[parts.index(Part.SUMMARY)] and crossings(shift) <= 0.15 * len(inside)
    return shifted if fits and (keyed or len(inside) == len(lines)) else []


def _cells(lines: list[Placed], boundaries: list[float]) -> Cells:
    cells: Cells = [[] for _ in range(len(boundaries) + 1)]
    for line in lines:
        start = 0
        for column, run in groupby(bisect(boundaries, at) for at in line.along):
            end = start + len(list(run))
            cells[column].append(line.cut(start, end))
            start = end
    return [_in_order(pieces) for pieces in cells]


def _in_order(pieces: list[Placed]) -> list[Placed]:
    bands: list[list[Placed]] = []
    for piece in sorted(pieces, key=lambda piece: piece.across):
        if not bands or piece.across - bands[-1][0].across > 0.5 * piece.size:
            bands.append([])
        bands[-1].append(piece)
    return [piece for band in bands for piece in sorted(band, key=lambda piece: piece.start)]
