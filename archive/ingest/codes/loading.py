"""Loads a file of codes or classes, whole or not at all. It adds and changes, and never deletes."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from archive.exchange.sheets.code_tables import CLASS_HEADERS, CLASS_STEPS, CODE_HEADERS
from archive.ingest.codes.classes import ClassLoader
from archive.ingest.codes.outcome import BadCell, Outcome
from archive.ingest.codes.tables import TableLoader
from archive.ingest.headers import SEARCHED_ROWS, header_key
from archive.ingest.readers import read_sheets
from archive.ingest.table import flag_nul, hidden_sheet_warning, is_footer
from archive.spreadsheets.problems import ERROR, WARNING, Problem
from archive.spreadsheets.sheet import FlaggedCell, Sheet, UnreadableFile
from codetables.locks import write_lock

MAX_ROWS = 10_000
_SPELLINGS = {
    **{header: header for header in (*CODE_HEADERS, *CLASS_HEADERS)},
    **{f"{code[0]}代碼": code for code, _name in CLASS_STEPS},
    **{name[0]: name for _code, name in CLASS_STEPS},
    "別名": "其他寫法",
    "順序": "排序",
}


class _Row(NamedTuple):
    sheet: str
    number: int
    cells: dict[str, str]


def load_file(path: Path, name: str, *, scheme: str = "", dry_run: bool = False, user: Any = None) -> Outcome:
    """`scheme` is for classes that name none."""
    outcome = Outcome(user)
    try:
        read = (row for sheet in read_sheets(path, name) for row in _Reader(name, sheet, outcome).rows())
        if len(rows := list(islice(read, MAX_ROWS + 1))) > MAX_ROWS:
            raise UnreadableFile(_("A file of codes or classes has at most %(limit)s rows.") % {"limit": MAX_ROWS})
        if not rows:
            raise UnreadableFile(
                _("No codes or classes were found. Expected the headers 代碼表 and 名稱, or 類號 and 類名.")
            )
    except UnreadableFile as error:
        return Outcome(problems=[Problem(name, "", None, "", ERROR, str(error))])
    with write_lock():
        tables = TableLoader(outcome)
        classes = ClassLoader(outcome, scheme.strip(), [row.cells for row in rows])
        for row in rows:
            try:
                (tables if "名稱" in row.cells else classes).load(row.cells)
            except BadCell as error:
                outcome.problems.append(Problem(name, row.sheet, row.number, error.header, ERROR, str(error)))
        transaction.set_rollback(dry_run or not outcome.accepted)
    return outcome


class _Reader:
    def __init__(self, file_name: str, sheet: Sheet, outcome: Outcome) -> None:
        self.file_name, self.sheet, self.outcome = file_name, sheet, outcome

    def report(self, level: str, number: int | None, column: str, message: str) -> None:
        self.outcome.problems.append(Problem(self.file_name, self.sheet.name, number, column, level, message))

    def rows(self) -> Iterator[_Row]:
        numbered = enumerate(self.sheet.rows, start=1)
        heading, columns = self._header(numbered)
        unknown = set()
        for number, raw in numbered if columns else ():
            row = [cell.strip() for cell in raw] + [""] * (len(heading) - len(raw))
            filled = [index for index, cell in enumerate(row) if cell]
            if not filled or raw == heading:
                continue
            if is_footer(row, filled, [index for header, index in columns.items() if "名" in header]):
                self.report(WARNING, number, "", _("Skipped as a footer: “%(text)s”.") % {"text": row[filled[0]][:60]})
                continue
            unknown |= set(filled).difference(columns.values())
            if self._is_sound(number, raw, columns):
                yield _Row(self.sheet.name, number, {header: row[index] for header, index in columns.items()})
        for index in sorted(unknown):
            name = "".join(heading[index : index + 1]) or _("column %(number)s") % {"number": index + 1}
            self.report(WARNING, None, name, _("Unknown column: it is not imported."))
        if self.sheet.hidden:
            self.report(WARNING, None, "", hidden_sheet_warning())

    def _is_sound(self, number: int, raw: list[str], columns: dict[str, int]) -> bool:
        before = len(self.outcome.problems)
        for header, index in columns.items():
            cell = flag_nul(raw[index]) if index < len(raw) else ""
            if isinstance(cell, FlaggedCell):
                self.report(cell.level, number, header, cell.message)
        return all(problem.level != ERROR for problem in self.outcome.problems[before:])

    def _header(self, numbered: Iterator[tuple[int, list[str]]]) -> tuple[list[str], dict[str, int]]:
        is_blank = True
        for _number, row in islice(numbered, SEARCHED_ROWS):
            is_blank = is_blank and not row
            named = [(_SPELLINGS.get(header_key(cell), ""), index) for index, cell in enumerate(row)]
            found = {header for header, _index in named}
            # A catalogue has class columns too, and is loaded by an import.
            is_classes = found & set(CLASS_STEPS[0]) and not {"案由", "題名", "典藏號"} & set(map(header_key, row))
            if wanted := CODE_HEADERS if {"代碼表", "名稱"} <= found else CLASS_HEADERS if is_classes else ():
                columns = {header: index for header, index in reversed(named) if header in wanted}
                return row, {header: columns[header] for header in wanted if header in columns}
        if not is_blank:
            self.report(WARNING, None, "", _("This sheet has no header of codes or classes, so it is skipped."))
        return [], {}
