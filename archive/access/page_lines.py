"""Lines of text on a page, and what masks do to them."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from archive.access.masker import MASK, Masker

# x, y, width and height, in pixels of the page's JPG.
Box = tuple[int, int, int, int]


class Line(NamedTuple):
    """A line, or a column of vertical text, with one box for each character of `text`."""

    text: str
    boxes: tuple[Box, ...]
    vertical: bool = False

    @property
    def box(self) -> Box:
        return around(self.boxes)


def around(boxes: Sequence[Box]) -> Box:
    left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
    return left, top, max(x + w for x, _y, w, _h in boxes) - left, max(y + h for _x, y, _w, h in boxes) - top


def text_of(lines: Iterable[Line]) -> str:
    return "\n".join(line.text for line in lines)


def holds(outer: Box, inner: Box) -> bool:
    x, y = inner[0] + inner[2] / 2, inner[1] + inner[3] / 2
    return outer[0] <= x <= outer[0] + outer[2] and outer[1] <= y <= outer[1] + outer[3]


def masked_runs(lines: list[Line], masker: Masker) -> list[Box]:
    """A box for each masked string, or for each of its parts where it runs on to the next line."""
    spans, runs, offset = sorted(set(masker.loose_spans(text_of(lines)))), [], 0
    for line in lines if spans else ():
        parts = (line.boxes[max(start - offset, 0) : max(end - offset, 0)] for start, end in spans)
        runs += [around(boxes) for boxes in parts if boxes]
        offset += len(line.text) + 1
    return runs


def with_margin(box: Box) -> Box:
    """A machine's boxes miss the edges of strokes."""
    x, y, width, height = box
    margin = min(width, height) // 4 + 1
    return x - margin, y - margin, width + 2 * margin, height + 2 * margin


def without_masked(lines: list[Line], runs: list[Box], drawn: list[Box]) -> list[Line]:
    """Characters in `runs` become ○. Those under a drawn mask go, and their line is cut there."""
    if not (runs or drawn):
        return lines
    kept = []
    for line in lines:
        characters = zip(line.text, line.boxes, strict=False)
        for hidden, group in groupby(characters, lambda pair: any(_covers(mask, pair[1]) for mask in drawn)):
            if not hidden:
                pairs = list(group)
                text = "".join(MASK if any(holds(run, box) for run in runs) else letter for letter, box in pairs)
                kept.append(Line(text, tuple(box for _letter, box in pairs), line.vertical))
    return kept


def _covers(mask: Box, box: Box) -> bool:
    """Whether it reaches into the middle half of a character. The mask of a page of unknown size covers all."""
    (left, top, across, down), (x, y, width, height) = mask, box
    beside = left > x + width * 0.75 or left + across < x + width / 4
    return not (across and down) or not (beside or top > y + height * 0.75 or top + down < y + height / 4)
