"""A sheet as a table of records: its data rows, and the problems found in them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from django.utils.translation import gettext as _
from rapidfuzz import fuzz, process

from archive.fields import FIELDS, Field, Shape, codecs
from archive.ingest import headers
from archive.spreadsheets.problems import ERROR, WARNING, Problem
from archive.spreadsheets.sheet import FOOTER, FlaggedCell, HiddenRowCell, Sheet, TextRow, UnreadableFile
from codetables.notation.errors import with_suggestion
from codetables.notation.text import is_empty

_LISTED_ROWS = 8
_LISTS = {shape: {field.key: field for field in fields if headers.is_list(field)} for shape, fields in FIELDS.items()}
_CLOSING_VALUES = frozenset({"密件", "機密", "極機密", "絕對機密", "限印", "限閱", "不開放", "不公開"})


def hidden_sheet_warning() -> str:
    return _("The sheet is hidden, so it was not read. Unhide it to import it.")


def flag_nul(text: str) -> str:
    """PostgreSQL cannot store a NUL character, even in the message about it."""
    if "\0" not in text:
        return text
    return FlaggedCell(text.replace("\0", "␀"), ERROR, _("The cell holds a NUL character, which cannot be stored."))


def nearest(text: str, choices: list[str]) -> str:
    found = process.extractOne(text[:100], choices, scorer=fuzz.ratio, score_cutoff=40)
    return found[0] if found else ""


class Table:
    """`header` is None if the sheet is no catalogue."""

    def __init__(self, file_name: str, sheet: Sheet, problems: list[Problem]) -> None:
        self.file_name, self.name, self.problems = file_name, str(flag_nul(sheet.name)), problems
        self._rest = iter(sheet.rows)
        self._first = list(islice(self._rest, headers.SEARCHED_ROWS + 1))
        self._repeated: dict[tuple[int | None, str, str], list[int]] = defaultdict(list)
        self._flags: dict[int, list[tuple[int, FlaggedCell]]] = {}
        self._indexes: dict[str, list[int]] = {}
        self.is_blank = not any(cell.strip() for row in self._first for cell in row)
        self.header = headers.find_header(self._first)
        header = self.header or headers.Header(0, [])
        self.names, self.header_row = [str(flag_nul(name)) for name in header.names], header.last_row + 1
        self.columns = {shape: headers.columns_of(header, shape) for shape in Shape}
        self.shape = headers.implied_shape(header)
        self._continuations = headers.continuations(header)
        self._foreign = {shape: self._known_columns(*Shape) - self._known_columns(shape) for shape in Shape}

    def _known_columns(self, *shapes: Shape) -> set[int]:
        return {index for shape in shapes for indexes in self.columns[shape].values() for index in indexes}

    def indexes(self, key: str) -> list[int]:
        if key not in self._indexes:
            self._indexes[key] = sorted({index for columns in self.columns.values() for index in columns.get(key, [])})
        return self._indexes[key]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each data row with its number. Cells are stripped, and those that say nothing are empty."""
        width, count = len(self.names), 0
        used = self._known_columns(*Shape).union(*self._continuations.values())
        unused: dict[int, list[str]] = defaultdict(list)
        for index in (index for index, name in enumerate(self.names) if index not in used):
            if headers.looks_like_access(self.names[index]):
                self._refuse_as_access_column(index)
        heading, essential = self._first[self.header_row - 1], self.indexes("summary") + self.indexes("identifier")
        usual_width = self._usual_width()
        for number, raw in enumerate(chain(self._first[self.header_row :], self._rest), start=self.header_row + 1):
            if "\0" in "".join(raw):
                raw = list(map(flag_nul, raw))
            row = raw + [""] * (width - len(raw))
            for start, further in self._continuations.items():
                row[start] += "".join(row[index] for index in further)
            row = ["" if is_empty(cell) else cell.strip() for cell in row]
            filled = [index for index, cell in enumerate(row) if cell]
            if not filled or raw == heading:
                continue
            if is_footer(row, filled, essential):
                self.report(
                    WARNING, number, None, _("Skipped as a footer: “%(text)s”.") % {"text": row[filled[0]][:60]}
                )
                continue
            count += 1
            if len(kinds := set(map(type, raw))) > 1 or str not in kinds:
                self._note_flags(number, raw, used)
            if filled[-1] >= width or _width(raw) > usual_width:
                self._flags.setdefault(number, []).append((width, _too_wide(max(_width(raw), len(row)), width)))
                filled = []
            for index in filled:
                if index not in used and row[index] in _CLOSING_VALUES:
                    self._refuse_as_access_column(index)
                if index not in used and len(unused[index]) < 3:
                    unused[index].append(row[index])
            yield number, row
        self._report_unused(used, unused)
        self._check_stated_count(count)

    def _usual_width(self) -> int:
        """Some programs end every row but the header with one more separator."""
        header = max(len(self.names), _width(self._first[self.header_row - 1]))
        widths = Counter(_width(row) for row in self._first[self.header_row :] if any(row))
        return header + 1 if widths[header + 1] > widths.total() / 2 else header

    def _note_flags(self, number: int, raw: list[str], used: set[int]) -> None:
        for index, cell in enumerate(raw):
            if isinstance(cell, HiddenRowCell):
                self.warn_together(number, None, cell.message)
            elif isinstance(cell, FlaggedCell) and index in used:
                self._flags.setdefault(number, []).append((index, cell))

    def cells(self, number: int, row: list[str], shape: Shape) -> tuple[dict[str, str], dict[str, int]]:
        """The row's text by field, and the column that each came from."""
        cells, where = {}, {}
        for index, flagged in self._flags.pop(number, ()):
            self.report(flagged.level, number, index, flagged.message)
        for key, indexes in self.columns[shape].items():
            index = indexes[0]
            if len(indexes) > 1 and key in _LISTS[shape]:
                cells[key], where[key] = _joined(_LISTS[shape][key], [row[at] for at in indexes]), index
                continue
            for other in indexes[1:]:
                if not row[index]:
                    index = other if row[other] else index
                elif row[other] and row[other] != row[index]:
                    message = _("The columns “%(first)s” and “%(second)s” are one field, but differ.")
                    self.report(
                        ERROR, number, other, message % {"first": self.names[index], "second": self.names[other]}
                    )
            cells[key], where[key] = row[index], index
        for index in self._foreign[shape]:
            if row[index] in _CLOSING_VALUES and "附件" in self.names[index]:
                self._refuse_as_access_column(index)
            if row[index]:
                self.warn_together(number, index, _("This type of record has no such field, so it is not imported."))
        return cells, where

    def report(
        self, level: str, row: int | None, column: int | str | None, message: str, suggestion: str = "", mask: str = ""
    ) -> None:
        """`column` is an index, or the header of a column that the sheet lacks."""
        index = column if isinstance(column, int) else None
        name = self._column_name(column) if isinstance(column, int) else column or ""
        message = with_suggestion(message, suggestion)
        self.problems.append(Problem(self.file_name, self.name, row, name, level, message, index, suggestion, mask))

    def warn_together(self, row: int, column: int | str | None, message: str) -> None:
        """For a warning that may fit thousands of rows: it is given once, with their number."""
        index = column if isinstance(column, int) else None
        self._repeated[index, column if isinstance(column, str) else "", message].append(row)

    def finish(self) -> None:
        for (index, name, message), rows in self._repeated.items():
            if len(rows) > 1:
                listed = ", ".join(map(str, rows[:_LISTED_ROWS])) + ("…" if len(rows) > _LISTED_ROWS else "")
                message += " " + _("(%(count)s rows: %(rows)s)") % {"count": len(rows), "rows": listed}
            self.report(WARNING, rows[0], name if index is None else index, message)
        self._repeated.clear()
        self._first = []

    def _refuse_as_access_column(self, index: int) -> None:
        """Dropping it could publish what it closes."""
        message = _(
            "The column “%(name)s” looks like an access field, but is not one that we know. "
            "Name it 機密等級, JPG檔使用限制, TIFF檔使用限制, 影片使用限制, 開放日期 or 關閉日期, or remove it."
        )
        raise UnreadableFile(message % {"name": self._column_name(index)})

    def _column_name(self, index: int) -> str:
        return "".join(self.names[index : index + 1]) or _("column %(number)s") % {"number": index + 1}

    def _report_unused(self, used: set[int], samples: dict[int, list[str]]) -> None:
        for index in sorted({*samples, *range(len(self.names))} - used):
            name, values = "".join(self.names[index : index + 1]), samples.get(index, [])
            counts_rows = values == ["1", "2", "3"][: len(values)]
            if headers.header_key(name) in headers.ROW_COUNTERS or (not name and counts_rows):
                continue
            if name == "修改者":
                self.report(WARNING, self.header_row, index, _("The system sets this field, so it is not imported."))
            else:
                suggestion = nearest(name, headers.known_headers())
                self.report(WARNING, self.header_row, index, _("Unknown column: it is not imported."), suggestion)

    def _check_stated_count(self, count: int) -> None:
        for number, row in enumerate(self._first[: self.header_row], start=1):
            found = re.fullmatch(r"輸出數量[:：]([0-9]{1,9})", "".join(row).strip())
            if found and int(found[1]) != count:
                message = _("The file says that it holds %(stated)s records, but %(found)s were found.")
                self.report(WARNING, number, None, message % {"stated": found[1], "found": count})


def _width(row: list[str]) -> int:
    """Only in a text file can an empty cell be one too many."""
    return row.width if isinstance(row, TextRow) else 0


def _too_wide(cells: int, columns: int) -> FlaggedCell:
    message = _(
        "The row has %(cells)s cells, but the header has %(columns)s. "
        "A comma outside quotation marks may have shifted them, or a column lacks its header."
    )
    return FlaggedCell("", ERROR, message % {"cells": cells, "columns": columns})


def _joined(field: Field, texts: list[str]) -> str:
    """Several columns of one list, as one cell."""
    if len(filled := [text for text in texts if text]) < 2 and not isinstance(field.codec, codecs.Relations):
        return "".join(filled)
    if isinstance(field.codec, codecs.Tags):
        return "".join(f"{tag}；" for text in filled for tag in codecs.split_tags(text))
    if isinstance(field.codec, codecs.Relations):
        return "；".join(text or "-" for text in texts) if filled else ""
    return "\n".join(dict.fromkeys(filled))


def is_footer(row: list[str], filled: list[int], essential: list[int]) -> bool:
    first = row[filled[0]]
    if len(filled) > 4 and first != row[filled[-1]]:
        return False
    texts = {row[index] for index in filled}
    if FOOTER.match(first) and (len(texts) == 1 or not any(row[index] for index in essential if index != filled[0])):
        return len(texts) == 1 or filled[0] not in essential or len(first) < 6
    # A remark in the margin, or one merged across the table.
    is_prose = len(re.findall(r"[^\x00-\x7f]", first)) > 5 or len(re.findall("[A-Za-z]{2,} ", first)) > 2
    in_margin = filled == [0] and 0 not in essential
    return len(texts) == 1 and (in_margin or len(filled) > 2) and is_prose
