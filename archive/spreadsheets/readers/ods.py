"""OpenDocument spreadsheets. Repeated rows and columns are spelled out only where they hold something."""

import datetime
import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from zipfile import ZipFile

from archive.spreadsheets.escapes import CR_STYLE, unescape_controls
from archive.spreadsheets.readers import cells, limits
from archive.spreadsheets.readers.merges import Merge, MergeFiller
from archive.spreadsheets.readers.package import Attributes, Handler, chunks, damaged, encrypted, pieces
from archive.spreadsheets.sheet import Sheet
from codetables.notation.dates import ROC_OFFSET
from codetables.notation.numerals import NUMBER, read_numeral

CONTENT, MANIFEST = "content.xml", "META-INF/manifest.xml"
_ROW_START = re.compile(rb"<\w+:table-row(?=[\s>/])")
_REPEATS = re.compile(rb"""[^>]*?number-rows-repeated=["'](\d{1,18})""")
_FILLED = re.compile(rb"[^>]</\w+:(?:p|span|a)>|:(?:date-|time-)?value=")
# Digits that a format pads or groups, as in 003 and 003-09-03.
_SHAPED_NUMBER = re.compile(r"0[0-9]+|[0-9]+(?:[-/][0-9]+)+")
_NOT_CELL_TEXT = frozenset({"annotation", "frame", "custom-shape", "shapes", "ruby-text", "dde-links", "g"})
_CELLS = ("table-cell", "covered-table-cell")


class _Table(NamedTuple):
    number: int
    name: str
    hidden: bool


class _Rows(NamedTuple):
    """`repeats` equal rows from `top`."""

    table: _Table
    top: int
    repeats: int
    cells: list[str]
    merges: list[Merge]


def read_ods(package: ZipFile) -> Iterator[Sheet]:
    if MANIFEST in package.namelist() and b"encryption-data" in next(chunks(package, MANIFEST), b""):
        raise encrypted()
    limits.check_row_count(_filled_rows(package))
    for table, runs in groupby(_ContentReader().runs(package), key=lambda run: run.table):
        yield Sheet(table.name, _spelled_out(runs), hidden=table.hidden)


def _filled_rows(package: ZipFile) -> Iterator[int]:
    for piece in pieces(package, CONTENT, _ROW_START):
        if _FILLED.search(piece):
            repeats = _REPEATS.match(piece, 0, 1000)
            yield int(repeats[1]) if repeats else 1
        if b"</table:table><table:table " in piece:
            yield -1  # The next sheet's header.


def _spelled_out(runs: Iterator[_Rows]) -> Iterator[list[str]]:
    given, filler = 0, MergeFiller()
    for run in runs:
        if run.top + run.repeats > limits.LAST_ROW_NUMBER:
            raise limits.too_many_rows()
        yield from ([] for _blank in range(run.top - given))
        given = run.top + run.repeats
        for index in range(run.top, given):
            shift = index - run.top
            starting = [merge._replace(bottom=merge.bottom + shift) for merge in run.merges]
            yield filler.fill(index, list(run.cells), starting)


class _ContentReader(Handler):
    def __init__(self) -> None:
        super().__init__()
        self._finished: list[_Rows] = []
        self._style, self._hidden_styles = "", set[str]()
        self._table = _Table(0, "", False)
        self._top = self._repeats = self._column = self._skipping = self._spaces = 0
        self._row: list[str] = []
        self._hidden = False
        self._merges: list[Merge] = []
        self._cell: Attributes = {}
        self._runs: list[str] = []

    def runs(self, package: ZipFile) -> Iterator[_Rows]:
        for _pause in self.parse(package, CONTENT):
            yield from self._finished
            self._finished.clear()

    def characters(self, data: str) -> None:
        if self.text is not None and not self._skipping:
            self.text.append(data)

    def start(self, name: str, attributes: Attributes) -> None:
        tag = self.local[name]
        if self._skipping or tag in _NOT_CELL_TEXT:
            self._skipping += 1
        elif tag in _CELLS:
            self._cell, self._runs = attributes, []
        elif tag in ("p", "h"):
            self._runs.append("\n" if self._runs else "")
            self.text = self._runs
        elif self.text is not None:
            self._add_white_space(tag, attributes)
        elif tag == "table-row":
            self._row, self._merges, self._column = [], [], 0
            self._repeats = _count(attributes, "table:number-rows-repeated")
            self._hidden = attributes.get("table:visibility") in ("collapse", "filter")
        elif tag == "table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self._table, self._top = _Table(self._table.number + 1, attributes.get("table:name", ""), hidden), 0
        elif tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _add_white_space(self, tag: str, attributes: Attributes) -> None:
        if tag == "s":
            count = _count(attributes, "text:c")
            self._spaces += count
            if count > limits.MAX_CELL_LENGTH:
                raise limits.cell_too_long()
            limits.check_unpacked_size(self._spaces * 10)
            self._runs.append(" " * count)
        elif tag == "span" and attributes.get("text:style-name") == CR_STYLE:
            self._runs.append("\r")
        elif tag in ("tab", "line-break"):
            self._runs.append("\t" if tag == "tab" else "\n")

    def end(self, name: str) -> None:
        tag = self.local[name]
        if self._skipping:
            self._skipping -= 1
        elif tag in _CELLS:
            self._end_cell(covered=tag != "table-cell")
        elif tag in ("p", "h"):
            self.text = None
        elif tag == "table-row":
            if self._hidden:
                cells.mark_hidden(self._row)
            if self._row:
                self._finished.append(_Rows(self._table, self._top, self._repeats, self._row, self._merges))
            self._top += self._repeats

    def _end_cell(self, *, covered: bool) -> None:
        cell, left = self._cell, self._column
        self._column += _count(cell, "table:number-columns-repeated")
        if covered or not (text := _cell_text(cell, "".join(self._runs))):
            return
        if self._column > limits.MAX_COLUMNS:
            raise limits.too_many_columns()
        self._row += [""] * (left - len(self._row)) + [text] * (self._column - left)
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            height, width = _count(cell, "table:number-rows-spanned"), _count(cell, "table:number-columns-spanned")
            self._merges += [Merge(self._top, at, self._top + height, at + width) for at in range(left, self._column)]


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 0:
        raise damaged()
    return count


def _cell_text(cell: Attributes, shown: str) -> str:
    kind = cell.get("office:value-type")
    if cell.get("calcext:value-type") == "error":
        return cells.error_cell(shown)
    if formula := cell.get("table:formula"):
        formula = re.sub(r"^\w+:", "", formula)
        if (literal := cells.literal_text(formula)) is not None:
            return literal
        if not kind and not shown and "calcext:value-type" not in cell and "office:string-value" not in cell:
            return "" if '""' in formula else cells.uncomputed_cell(formula)
    if kind in ("float", "currency") and "office:value" in cell:
        return _number_text(float(cell["office:value"]), shown)
    if kind == "date" and re.match(r"\d{4}-", stored := cell.get("office:date-value", "")):
        return _date_text(datetime.datetime.fromisoformat(stored).replace(tzinfo=None), shown)
    if kind == "time" and (duration := cells.iso_duration_text(cell.get("office:time-value", ""))):
        return duration
    return unescape_controls(shown or cell.get("office:string-value", ""))


def _number_text(value: float, shown: str) -> str:
    text = cells.number_text(value)
    is_shaped = text.isdigit() and _SHAPED_NUMBER.fullmatch(shown)
    return shown if is_shaped or ("." in text and shown.rstrip("0") == text) else text


def _date_text(moment: datetime.datetime, shown: str) -> str:
    parts = [read_numeral(part) for part in re.findall(f"{NUMBER}|[A-Za-z]{{3,}}", shown.removeprefix("西元"))]
    years = (moment.year, moment.year - ROC_OFFSET, moment.year % 100)
    is_partial = 0 < len(parts) < 3 and any(part in years for part in parts) and parts != [moment.month, moment.day]
    return cells.date_text(moment, shows_day=not is_partial, shows_month=len(parts) > 1)
