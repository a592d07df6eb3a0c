"""Reads a roster's rows, and notes what is wrong with them."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from archive.ingest.headers import SEARCHED_ROWS, header_key
from archive.spreadsheets.problems import ERROR, WARNING, Problem
from archive.spreadsheets.sheet import Sheet
from authority.keys import MAX_NAME, tidy
from authority.models.checks import is_before, stored_date, stored_name
from authority.reading import read_name
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_fonds, parse_term
from codetables.notation.text import is_empty, split_names

HEADERS = {
    "name": ("姓名", "議員姓名", "人名", "name"),
    "aliases": ("別名", "異名", "其他名稱"),
    "born": ("生年", "出生年", "出生日期", "生日"),
    "died": ("卒年", "逝世年", "逝世日期"),
    "fonds": ("全宗號", "全宗"),
    "terms": ("屆別", "屆", "屆次"),
    "party": ("黨籍", "政黨"),
    "constituency": ("選區", "選舉區"),
}
_COLUMNS = {header_key(header): column for column, headers in HEADERS.items() for header in headers}
_FOOTER = re.compile(r"(?:[合總小共]計|備註|附註|說明|資料來源|製表|註[：:\d]|total\b|※)", re.IGNORECASE)


@dataclass
class Row:
    sheet: str
    number: int
    name: str = ""
    aliases: list[str] = field(default_factory=list)
    born: str = ""
    died: str = ""
    fonds: str = ""
    terms: list[str] = field(default_factory=list)
    party: str = ""
    constituency: str = ""


class RosterReader:
    def __init__(self, file: str) -> None:
        self.file = file
        self.problems: list[Problem] = []

    def note(self, row: Row, column: str, message: str, level: str = ERROR) -> None:
        header = HEADERS[column][0] if column in HEADERS else column
        self.problems.append(Problem(self.file, row.sheet, row.number or None, header, level, message))

    def read(self, sheets: Iterable[Sheet]) -> list[Row]:
        rows: list[Row] = []
        for sheet in sheets:
            rows.extend(self._read_sheet(sheet))
        if not rows and not any(problem.level == ERROR for problem in self.problems):
            self.problems.clear()
            self.note(Row("", 0), "", _("This is not a roster: it needs a column headed 姓名, with names under it."))
        return rows

    def _read_sheet(self, sheet: Sheet) -> Iterator[Row]:
        columns: dict[str, int] = {}
        has_text = False
        for number, cells in enumerate(sheet.rows, start=1):
            row = Row(sheet.name, number)
            has_text = has_text or any(cell.strip() for cell in cells)
            if (columns or number <= SEARCHED_ROWS) and "name" in (_COLUMNS.get(header_key(c)) for c in cells):
                columns = self._read_header(row, cells)
                continue
            texts = {column: "".join(cells[index : index + 1]).strip() for column, index in columns.items()}
            if any(_FOOTER.match(text.strip()) for text in (texts.get("name", ""), *cells[:1])) and columns:
                self.note(row, "", _("This row is a total or a note, and was left out."), WARNING)
            elif not all(map(is_empty, texts.values())) and self._fill(row, texts):
                yield row
        if has_text and not columns:
            self.note(Row(sheet.name, 0), "", _("This sheet has no column headed 姓名, and was left out."), WARNING)

    def _read_header(self, row: Row, cells: list[str]) -> dict[str, int]:
        columns: dict[str, int] = {}
        for index, cell in enumerate(cells):
            if (column := _COLUMNS.get(header_key(cell))) in columns:
                self.note(row, cell, _("Two columns have this heading."))
            elif column:
                columns[column] = index
            elif cell.strip():
                self.note(row, cell.strip()[:50], _("This column is not part of a roster, and was left out."), WARNING)
        return columns

    def _fill(self, row: Row, texts: dict[str, str]) -> bool:
        before = len(self.problems)
        if texts.get("party") == "無":
            texts["party"] = "無黨籍"
        if is_empty(texts["name"]):
            self.note(row, "name", _("The name is missing."))
        for column, text in texts.items():
            try:
                if not is_empty(text):
                    setattr(row, column, _READERS[column](text))
            except NotationError as error:
                self.note(row, column, str(error))
        if is_before(row.died, row.born):
            self.note(row, "died", _("The date of death is before the date of birth."))
        if len(self.problems) > before:
            return False
        if not row.fonds and (row.terms or row.party or row.constituency):
            self.note(row, "fonds", _("Without 全宗號, the term, party and constituency were left out."), WARNING)
        return True


def _line(text: str) -> str:
    if len(text) > MAX_NAME:
        message = _("The text has %(length)s characters; this field takes %(most)s.")
        raise NotationError(message % {"length": len(text), "most": MAX_NAME})
    return stored_name(text)


def _name(text: str) -> str:
    names = split_names(text)
    if len(names) != 1 or not (person := read_name(_line(names[0])).person):
        raise NotationError(_("“%(text)s” is not the name of one person.") % {"text": tidy(text)[:60]})
    return person


def _year(text: str) -> str:
    # A spreadsheet may show the year 1953 as a number with a thousands mark.
    return stored_date(re.sub(r"^([12])[, ](\d{3})$", r"\1\2", text))


_READERS: dict[str, Callable[[str], Any]] = {
    "name": _name,
    "aliases": lambda text: [_line(name) for name in split_names(text)],
    "born": _year,
    "died": _year,
    "fonds": lambda text: parse_fonds(text)[0],
    "terms": lambda text: [parse_term(term) for term in split_names(text)],
    "party": _line,
    "constituency": _line,
}
