"""Excel 97-2003 workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xlrd

from archive.spreadsheets.readers import cells
from archive.spreadsheets.readers.merges import Merge, fill_merges
from archive.spreadsheets.readers.package import damaged, encrypted
from archive.spreadsheets.sheet import Sheet

# A workbook may cut its strings into records in the middle of a character such as 𠮷, on which xlrd fails.
xlrd.book.unicode = lambda data, encoding: data.decode(encoding, "surrogatepass")


def read_xls(path: Path) -> Iterator[Sheet]:
    with _reporting_damage():
        book = xlrd.open_workbook(
            str(path), logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
    with book:
        formats = [_number_format(book, style.format_key) for style in book.xf_list]
        for index in range(book.nsheets):
            with _reporting_damage():
                sheet = book.sheet_by_index(index)
            merges = [Merge(top, left, bottom, right) for top, bottom, left, right in sheet.merged_cells]
            yield Sheet(sheet.name, fill_merges(_rows(sheet, formats), merges), hidden=bool(sheet.visibility))
            book.unload_sheet(index)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # xlrd meets a broken file with whichever error comes first.
        raise (encrypted() if "encrypted" in str(error) else damaged()) from error


def _number_format(book: Any, number: int) -> cells.NumberFormat:
    code = getattr(book.format_map.get(number), "format_str", None)
    return cells.number_format(number, code, from_1904=bool(book.datemode))


def _rows(sheet: Any, formats: list[cells.NumberFormat]) -> Iterator[list[str]]:
    for index in range(sheet.nrows):
        with _reporting_damage():
            row = [_cell_text(cell, formats) for cell in sheet.row(index)]
        if index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden:
            cells.mark_hidden(row)
        yield cells.trimmed(row)


def _cell_text(cell: Any, formats: list[cells.NumberFormat]) -> str:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return formats[cell.xf_index](float(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return cells.error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    return cell.value.encode("utf-16-le", "surrogatepass").decode("utf-16-le")
