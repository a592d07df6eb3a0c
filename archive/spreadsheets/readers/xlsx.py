"""Excel workbooks. The libraries either load a whole sheet, or hide its merges and error cells."""

import posixpath
import re
from array import array
from collections.abc import Iterator
from functools import cache, lru_cache
from urllib.parse import unquote
from zipfile import ZipFile

from archive.spreadsheets.escapes import unescape_controls
from archive.spreadsheets.readers import cells, limits
from archive.spreadsheets.readers.merges import Merge, fill_merges
from archive.spreadsheets.readers.package import Attributes, Handler, damaged, elements, pieces, reporting_damage
from archive.spreadsheets.sheet import Sheet

_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"[^>]</(?:\w+:)?[vtf]>")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
_MAX_MERGES = 2_000_000
_MAX_STYLES = 100_000


def read_xlsx(package: ZipFile) -> Iterator[Sheet]:
    with reporting_damage():
        book = _Book(package)
    merges: dict[str, list[Merge]] = {part: [] for _name, part, hidden in book.sheets if not hidden}
    limits.check_row_count((n for part in merges for n in _survey(package, part, merges[part])), len(merges))
    book.read_strings()
    for name, part, hidden in book.sheets:
        rows = _SheetReader(book).rows(part)
        yield Sheet(name, fill_merges(rows, merges[part]) if merges.get(part) else rows, hidden=hidden)


def _survey(package: ZipFile, part: str, merges: list[Merge]) -> Iterator[int]:
    """Counts filled rows, and collects the merges, which a sheet lists only after its last row."""
    for piece in pieces(package, part, _ROW_END):
        if _VALUE_END.search(piece):
            yield 1
        if b"mergeCell" in piece:
            for left, top, right, bottom in _MERGE.findall(piece):
                merges.append(Merge(int(top) - 1, _column(left.decode()), int(bottom), _column(right.decode()) + 1))
            if len(merges) > _MAX_MERGES:
                raise damaged()


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise damaged()
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


class _Book:
    def __init__(self, package: ZipFile) -> None:
        self.package = package
        self._names = {name.lower().replace("\\", "/"): name for name in package.namelist()}
        main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "xl/workbook.xml")
        links = self._links(main)
        self._parts = dict(links.values())
        self.sheets: list[tuple[str, str, bool]] = []
        from_1904 = False
        for tag, attributes in elements(package, self._part(main)):
            if tag == "workbookPr" and "date1904" in attributes:
                from_1904 = attributes["date1904"] in ("1", "true")
            elif tag == "sheet" and (link := links.pop(attributes.get("id", ""), None)) and link[0] == "worksheet":
                hidden = attributes.get("state", "visible") != "visible"
                self.sheets.append((unescape_controls(attributes["name"]), self._part(link[1]), hidden))
        self.formats = self._read_formats(from_1904) if "styles" in self._parts else {}
        self._strings = _SharedStrings()
        # Cells that repeat a value then share one string in the importer's memory too.
        self.string = lru_cache(4096)(self._strings.get)

    def _part(self, path: str) -> str:
        return self._names[path.lower()]

    def _links(self, source: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(source)
        listed = elements(self.package, self._part(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, unquote(link["Target"]))).lstrip("/"),
            )
            for tag, link in listed
            if tag == "Relationship"
        }

    def _read_formats(self, from_1904: bool) -> dict[str, cells.NumberFormat]:
        codes: dict[int, str] = {}
        formats: dict[str, cells.NumberFormat] = {}
        in_cell_styles = False
        for tag, attributes in elements(self.package, self._part(self._parts["styles"])):
            if tag == "numFmt" and not formats:
                codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
            elif tag in ("cellXfs", "cellStyleXfs"):
                in_cell_styles = tag == "cellXfs"
            elif tag == "xf" and in_cell_styles:
                number = int(attributes.get("numFmtId", 0))
                formats[str(len(formats))] = cells.number_format(number, codes.get(number), from_1904=from_1904)
            if len(formats) + len(codes) > _MAX_STYLES:
                raise damaged()
        return formats

    def read_strings(self) -> None:
        if name := self._names.get(self._parts.get("sharedStrings", "").lower()):
            self._strings.read(self.package, name)


class _SharedStrings(Handler):
    """Kept as one run of UTF-8, which takes a fraction of the memory of as many strings."""

    def __init__(self) -> None:
        super().__init__()
        self._bytes, self._ends = bytearray(), array("I", [0])
        self._runs: list[str] = []
        self._phonetic = False

    def start(self, name: str, attributes: Attributes) -> None:
        tag = self.local[name]
        if tag == "t" and not self._phonetic:
            self.text = self._runs
        elif tag == "rPh":
            self._phonetic = True

    def end(self, name: str) -> None:
        self.text, tag = None, self.local[name]
        if tag == "si":
            self._bytes += unescape_controls("".join(self._runs)).encode()
            self._ends.append(len(self._bytes))
            self._runs = []
        elif tag == "rPh":
            self._phonetic = False

    def get(self, index: str) -> str:
        number = abs(int(index))
        return self._bytes[self._ends[number] : self._ends[number + 1]].decode()


class _SheetReader(Handler):
    def __init__(self, book: _Book) -> None:
        super().__init__()
        self._book = book
        self._finished: list[tuple[int, list[str]]] = []
        self._row: list[str] = []
        self._row_number, self._column = 0, -1
        self._cell: Attributes = {}
        self._value: list[str] = []
        self._formula: list[str] | None = None
        self._phonetic = self._hidden = self._inline = False

    def rows(self, part: str) -> Iterator[list[str]]:
        given = 0
        for _pause in self.parse(self._book.package, part):
            for number, row in self._finished:
                if not given < number <= limits.LAST_ROW_NUMBER:
                    raise damaged()
                yield from ([] for _blank in range(number - given - 1))
                yield row
                given = number
            self._finished.clear()

    def start(self, name: str, attributes: Attributes) -> None:
        tag = self.local[name]
        if tag == "c":
            self._cell, self._value, self._formula, self._inline = attributes, [], None, False
            address = attributes.get("r")
            self._column = _column(address.rstrip("0123456789")) if address else self._column + 1
        elif (tag == "v" and not self._inline) or (tag == "t" and not self._phonetic):
            self.text = self._value
        elif tag == "is":  # Some programs write the text as a value as well.
            self._value, self._inline = [], True
        elif tag == "row":
            self._row, self._column = [], -1
            self._hidden = attributes.get("hidden") in ("1", "true")
            self._row_number = int(attributes.get("r") or self._row_number + 1)
        elif tag == "f":
            self.text = self._formula = []
        elif tag == "rPh":
            self._phonetic = True

    def end(self, name: str) -> None:
        self.text, tag = None, self.local[name]
        if tag == "c":
            if (self._value or self._formula is not None) and (text := self._cell_text()):
                if self._column >= limits.MAX_COLUMNS:
                    raise limits.too_many_columns()
                self._row += [""] * (self._column + 1 - len(self._row))
                self._row[self._column] = text
        elif tag == "row" and self._row:
            if self._hidden:
                cells.mark_hidden(self._row)
            self._finished.append((self._row_number, self._row))
        elif tag == "rPh":
            self._phonetic = False

    def _cell_text(self) -> str:
        value, kind = "".join(self._value), self._cell.get("t", "n")
        if self._formula is not None:
            formula = "".join(self._formula)
            if (literal := cells.literal_text(formula)) is not None:
                return unescape_controls(literal)
            if not value and kind != "str":
                return cells.uncomputed_cell(f"={formula}")
        if kind == "s":
            return self._book.string(value)
        shown = self._book.formats.get(self._cell.get("s", "0"), cells.number_text)
        if kind == "n":
            return shown(float(value)) if value.strip() else ""
        if kind == "e":
            return cells.error_cell(value)
        if kind == "b":
            return "TRUE" if value in ("1", "true") else "FALSE"
        if kind == "d":
            return cells.iso_text(value, shown)
        return unescape_controls(value)
