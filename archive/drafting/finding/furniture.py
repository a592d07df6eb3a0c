"""Leaves out page numbers and running heads, which would otherwise land inside a case that runs over a page."""

import re
from statistics import median

from rapidfuzz import fuzz

from archive.drafting.finding.geometry import Placed, extent
from archive.drafting.finding.labels import NUMERAL, READ_NUMERAL, label_at

_PAGE_NUMBER = re.compile(rf"\W*(?:第?{READ_NUMERAL}{{1,5}}頁?\W*(?:共?{NUMERAL}{{1,5}}頁?)?|[ivxIVX]{{1,5}})\W*")
_BOOK_TITLE = re.compile(rf"議事錄|公報|第{NUMERAL}+屆.*(?:大會|定期會|臨時會)")
_CASE_NUMBER = re.compile(rf"第{NUMERAL}+[號案]")
_NOT_WORDS = re.compile(rf"{NUMERAL}|\W")
# Facing pages often have different heads.
_NEARBY = (-4, -2, -1, 1, 2, 4)


def without_furniture(pages: dict[int, list[Placed]]) -> dict[int, list[Placed]]:
    edges = {number: _at_the_edges(lines) for number, lines in pages.items()}

    def is_furniture(line: Placed, apart: bool) -> bool:
        if _PAGE_NUMBER.fullmatch(line.text):
            return apart or not line.text.isalnum() or line.text.endswith("頁")
        if label_at(line.text) or _CASE_NUMBER.search(line.text) or line.text.endswith(("。", "紀錄", "記錄")):
            return False
        is_title = bool(_BOOK_TITLE.search(line.text))
        repeats = sum(any(_same(line, other) for other in edges.get(line.page + step, ())) for step in _NEARBY)
        return (is_title or repeats > 0) if apart else (is_title and repeats > 0)

    dropped = {line for found in edges.values() for line, apart in found.items() if is_furniture(line, apart)}
    return {number: [line for line in lines if line not in dropped] for number, lines in pages.items()}


def _same(line: Placed, other: Placed) -> bool:
    words = _NOT_WORDS.sub("", line.text)
    in_place = abs(line.across - other.across) < 4 * line.size or line.crosswise
    return len(words) > 2 and in_place and fuzz.ratio(words, _NOT_WORDS.sub("", other.text)) >= 80


def _at_the_edges(lines: list[Placed]) -> dict[Placed, bool]:
    """The outermost lines, each with whether it stands apart from the rest."""
    upright = sorted((line for line in lines if not line.crosswise), key=lambda line: line.across)
    if not upright:
        return dict.fromkeys(lines, True)
    size, bands = upright[0].size, [[upright[0]]]
    for line in upright[1:]:
        if line.across - bands[-1][0].across > 0.6 * size:
            bands.append([])
        bands[-1].append(line)
    steps = [after[0].across - before[0].across for before, after in zip(bands, bands[1:], strict=False)]
    wide = 1.3 * min(median(steps), 2.2 * size) if steps else 0
    found: dict[Placed, bool] = {}
    for band, step in ((bands[0], steps[:1]), (bands[-1], steps[-1:])):
        # A table's last row is a band of many cells.
        found |= dict.fromkeys(band if len(band) <= 3 else (), not step or step[0] > wide)
    if body := [line for line in upright if len(line.text) > 5 and not found.get(line)]:
        first, last, top, bottom = extent(body)
        for line in lines:
            if line.crosswise or len(line.text) <= 5:
                start, end, low, high = extent([line])
                beside = end < first - size or start > last + size
                beyond = high < top - size or low > bottom + size
                # A table's outer columns lie beside its long lines too, but are never alone there.
                alone = sum(abs(other.start - line.start) < size for other in lines) == 1
                if (beside and (line.crosswise or (alone and len(bands) > 12))) or (beyond and line.crosswise):
                    found[line] = True
    return found
