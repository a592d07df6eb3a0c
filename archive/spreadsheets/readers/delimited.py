"""CSV and tab-separated text, including the `="…"` fields of the official downloads, which are not CSV."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from django.utils.translation import gettext as _

from archive.spreadsheets.escapes import unprotect_formula
from archive.spreadsheets.readers import cells, limits
from archive.spreadsheets.readers.encodings import ERRORS, as_on_windows, text_encoding
from archive.spreadsheets.sheet import FOOTER, Sheet, TextRow, UnreadableFile

DELIMITERS = ",\t;"
_SAMPLE_ROWS = 50
_QUOTED_TEXT = re.compile(r'(?:[^"]++|"")*+')


def read_delimited(path: Path) -> Iterator[Sheet]:
    encoding = text_encoding(path)
    with path.open(encoding=encoding, errors=ERRORS, newline="") as handle:
        delimiter = _delimiter(handle)
        if any(islice(_lines(handle), limits.MAX_ROWS, None)):
            limits.check_row_count(any(row) for row in _Parser(_lines(handle), delimiter))
        yield Sheet("", _rows(_Parser(_lines(handle), delimiter)))


def _lines(handle: TextIO) -> Iterator[str]:
    """From the top, less Excel's `sep=;` line, which it does not count as a row."""
    handle.seek(0)
    lines = iter(lambda: handle.readline(2 * limits.MAX_CELL_LENGTH), "")
    first = next(lines, "").lstrip("\ufeff")
    for line in lines if re.fullmatch(r'"?sep=."?\s*', first) else chain([first], lines):
        if len(line) >= 2 * limits.MAX_CELL_LENGTH:
            raise limits.cell_too_long()
        if line != "\x1a":  # DOS marked the end of a file so.
            yield as_on_windows(line, handle.encoding)


def _delimiter(handle: TextIO) -> str:
    """The one that splits the most rows, and the most of them equally."""

    def merit(delimiter: str) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        with suppress(UnreadableFile):
            for row in islice(_Parser(_lines(handle), delimiter), _SAMPLE_ROWS):
                widths[len(row)] += len(row) > 1
        width, rows = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
        return widths.total() + rows, width

    return max(DELIMITERS, key=merit)


def _rows(parser: "_Parser") -> Iterator[list[str]]:
    width = last_width = 0
    for row in parser:
        if len(row) > 1 or any(row):
            width, last_width = last_width, len(row)
        texts = TextRow([_cell_text(cell) if cell and cell[0] in "='" else cell for cell in row])
        texts.width = len(row)
        yield cells.trimmed(texts)
    # Programs write every row to the same width, and end it with a line break.
    if last_width < width and parser.steady and not parser.line.endswith(("\n", "\r")) and not FOOTER.match(row[0]):
        message = _("The file is truncated: row %(row)s stops short of the last column and has no line break.")
        raise UnreadableFile(message % {"row": parser.number})


def _cell_text(cell: str) -> str:
    if cell[0] == "'":
        return unprotect_formula(cell)
    literal = cells.literal_text(cell)
    return cell if literal is None else literal


class _Parser:
    """Splits lines into fields. `steady` says that the rows before the last had one width, titles aside."""

    def __init__(self, lines: Iterator[str], delimiter: str) -> None:
        self._lines, self._delimiter = lines, delimiter
        self.line, self.number = "", 0
        self._widths: list[int] = []
        end = rf" *(?={delimiter}|[\r\n]|\Z)"
        self._opening = re.compile(r' *=?"')
        self._closing = re.compile(rf'"{end}')
        self._loosely_quoted = re.compile(rf'((?:(?!{delimiter}=?").)*?)"{end}')
        self._bare = re.compile(rf"[^{delimiter}\r\n]*")
        self._unusual = re.compile(rf'(?:^|{delimiter})(?: +=?|=)"')

    @property
    def steady(self) -> bool:
        before_last = self._widths[:-1]
        return len({width for width in before_last if width > 2}) <= 1

    def __iter__(self) -> Iterator[list[str]]:
        for line in self._lines:
            self.line = line
            self.number += 1
            row = self._fields()
            self._widths = [*self._widths[-_SAMPLE_ROWS:], len(row)]
            yield row

    def _fields(self) -> list[str]:
        if '"' not in self.line:
            return self.line.rstrip("\r\n").split(self._delimiter)
        if not (('="' in self.line or ' "' in self.line) and self._unusual.search(self.line)):
            with suppress(csv.Error):
                return next(csv.reader([self.line], delimiter=self._delimiter, strict=True))
        fields, at = [], 0
        while True:
            text, at = self._field(at)
            fields.append(text)
            if not self.line.startswith(self._delimiter, at):
                return fields
            at += 1

    def _field(self, start: int) -> tuple[str, int]:
        """The text, and where it ends in `line`, which moves on if the field holds line breaks."""
        if opening := self._opening.match(self.line, start):
            at = _end_of(_QUOTED_TEXT, self.line, opening.end())
            if at == len(self.line):
                return self._continued(self.line[opening.end() :])
            if closing := self._closing.match(self.line, at):
                return self.line[opening.end() : at].replace('""', '"'), closing.end()
            # The official databases do not double the quotation marks inside a field.
            if loose := self._loosely_quoted.match(self.line, opening.end()):
                joined = cells.literal_text(self.line[start : loose.end()])
                return loose[1] if joined is None else joined, loose.end()
        at = _end_of(self._bare, self.line, start)
        return self.line[start:at], at

    def _continued(self, first: str) -> tuple[str, int]:
        parts, length = [first], 0
        for line in self._lines:
            self.line = line
            at = _end_of(_QUOTED_TEXT, self.line, 0)
            parts.append(self.line[:at])
            length += at
            if closing := self._closing.match(self.line, at):
                return "".join(parts).replace('""', '"'), closing.end()
            if at < len(self.line) or length > limits.MAX_CELL_LENGTH:
                message = _("A quotation mark opens a cell in row %(row)s and is never closed.")
                raise UnreadableFile(message % {"row": self.number})
        message = _("The file is truncated: it ends inside a quoted cell that begins in row %(row)s.")
        raise UnreadableFile(message % {"row": self.number})


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start
