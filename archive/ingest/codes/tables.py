"""Loads rows of code tables. A row is matched by its code, or else by its name."""

import re
from typing import Any

from django.utils.translation import gettext as _

from archive.exchange.sheets.code_tables import table_names
from archive.ingest.codes.outcome import BadCell, Outcome, read_retired
from archive.ingest.table import nearest
from archive.spreadsheets.readers.cells import plain_code
from codetables.book import CodeBook, code_key
from codetables.models import FIXED_TABLES, Code, Table
from codetables.notation.errors import NotationError
from codetables.notation.text import match_key
from codetables.numbered import NUMBER_READERS

_HEADERS = {"code": "代碼", "name": "名稱", "aliases": "其他寫法", "sort_order": "排序", "retired": "停用"}


class TableLoader:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.book, self.names = outcome, CodeBook(), table_names()
        spellings = [*self.names.items(), *table_names("en").items(), *((table, table) for table in self.names)]
        self._tables = {match_key(name).lower(): table for table, name in spellings}
        self._seen: set[int] = set()

    def load(self, cells: dict[str, str]) -> None:
        table, name = self._table(cells.get("代碼表", "")), cells["名稱"]
        code = self._code(table, cells.get("代碼", ""))
        item = self._find(table, code, name)
        values: dict[str, Any] = {"name": name, **read_retired(cells)}
        # A spreadsheet drops leading zeros, and an empty cell must not take a code out of identifiers.
        if code and code_key(code) != code_key(item.code):
            values["code"] = code
        if "其他寫法" in cells:
            values["aliases"] = cells["其他寫法"]
        if order := plain_code(cells.get("排序", "")):
            if not re.fullmatch("-?[0-9]{1,9}", order):
                raise BadCell("排序", _("The order must be a whole number."))
            values["sort_order"] = int(order)
        if table in FIXED_TABLES and (item.pk is None or values.get("retired")):
            raise BadCell(
                "名稱", _("The program relies on this table. Its codes can be reworded, not added or retired.")
            )
        if item.pk is None and table in NUMBER_READERS and not code:
            raise BadCell("代碼", _("A row of this table needs its code."))
        if item.pk is None and table == Table.INTERPELLATION and not (code.isascii() and code.isalnum()):
            raise BadCell("代碼", _("Tape identifiers hold this code, so it needs letters or digits, such as D1."))
        self.outcome.save(item, values, f"{self.names[table]}：{f'{code} {name}'.strip()}", _HEADERS)
        self.book.add_code(item)
        self._seen.add(item.pk)

    def _table(self, text: str) -> str:
        if table := self._tables.get(match_key(text).lower()):
            return table
        message = _("There is no code table “%(name)s”.") % {"name": text[:60]}
        if suggestion := nearest(text, list(self.names.values())):
            message += " " + _("Did you mean “%(value)s”?") % {"value": suggestion}
        raise BadCell("代碼表", message)

    def _code(self, table: str, text: str) -> str:
        try:
            return NUMBER_READERS[table](text) if text and table in NUMBER_READERS else plain_code(text)
        except NotationError as error:
            raise BadCell("代碼", str(error)) from None

    def _find(self, table: str, code: str, name: str) -> Code:
        rows = self.book.table(table, retired=True)
        by_code = self.book.by_code(table, code) if code else None
        by_name = next((row for row in rows if row.name == name), None) or self.book.by_name(table, name)
        if by_name and match_key(by_name.name) != match_key(name):
            by_name = None  # Only another spelling of that row.
        if code and by_name and by_name is not by_code and (by_code or by_name.code):
            message = _("The code and the name disagree: “%(first)s” and “%(second)s”.")
            first = f"{code} {by_code.name}" if by_code else code
            raise BadCell("代碼", message % {"first": first, "second": f"{by_name.code} {by_name.name}".strip()})
        item = by_code or by_name or Code(table=table, sort_order=max((r.sort_order for r in rows), default=-1) + 1)
        if item.pk in self._seen:
            raise BadCell("名稱", _("An earlier row of this file is the same code."))
        return item
