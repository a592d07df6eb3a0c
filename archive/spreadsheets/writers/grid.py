"""What the writers take: a sheet of text, whatever the format."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MAX_SHEET_ROWS = 1_048_576
# Excel's limit is 32,767 UTF-16 units, and a cell in CSV may gain an apostrophe.
MAX_CELL_UNITS = 32_760
COLOURS = {"header": "DDE6EA", "required": "F6E3B4", "error": "FFC7CE", "warning": "FFEB9C"}


class Mark(NamedTuple):
    """`colour` is a key of COLOURS, and `note` a comment on the cell."""

    colour: str
    note: str = ""


class DropDown(NamedTuple):
    """Offers the `length` cells under the header of a column of another sheet. Unless strict, it takes any text."""

    sheet: str
    column: int
    length: int
    strict: bool


@dataclass
class Grid:
    """`rows` is read once. Rows and columns count from 0, and `size` is roughly the text's size in bytes."""

    name: str
    rows: Iterable[Sequence[str]]
    widths: Sequence[int] = ()
    has_header: bool = True
    hidden: bool = False
    marks: dict[tuple[int, int], Mark] = field(default_factory=dict)
    drop_downs: dict[int, DropDown] = field(default_factory=dict)
    size: int = 0

    def marked_rows(self) -> Iterable[tuple[Sequence[str], dict[int, Mark]]]:
        """Each row with its marks by column, and long enough to hold them."""
        by_row: dict[int, dict[int, Mark]] = {}
        for (row, column), mark in self.marks.items():
            by_row.setdefault(row, {})[column] = mark
        for index, cells in enumerate(self.rows):
            marks = by_row.get(index, {})
            if index == 0 and self.has_header:
                marks = dict.fromkeys(range(len(cells)), Mark("header")) | marks
            yield ([*cells, *[""] * (max(marks) + 1 - len(cells))] if marks else cells), marks


def needs_zip64(grids: Iterable[Grid]) -> bool:
    """Older office programs cannot open ZIP64, so it is kept for a part that may pass 2 GB."""
    return sum(grid.size for grid in grids) > 500_000_000


def column_width(header: str) -> int:
    if header.startswith(("案由", "題名", "全文", "問政內容", "影片時間碼", "內容描述")):
        return 60
    return 30 if header in ("典藏號", "掃描號", "影帶編號", "館藏號", "分類表") else max(12, 2 * len(header) + 4)


def split_cell(text: str) -> list[str]:
    """Pieces that each fit a cell, and that join to the text."""
    pieces, start = [], 0
    while start < len(text):
        piece = text[start : start + MAX_CELL_UNITS]
        while (excess := len(piece.encode("utf-16-le", "replace")) // 2 - MAX_CELL_UNITS) > 0:
            piece = piece[: -((excess + 1) // 2)]
        pieces.append(piece)
        start += len(piece)
    return pieces
