"""An uploaded file again, with its bad cells coloured and explained. Mended, it imports like the original."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from django.http import FileResponse
from django.utils.translation import gettext as _
from openpyxl.utils import get_column_letter

from archive.ingest.readers import read_sheets
from archive.spreadsheets.problems import ERROR, Problem
from archive.spreadsheets.sheet import PROBLEMS_SHEET, Sheet
from archive.spreadsheets.writers.grid import MAX_SHEET_ROWS, Grid, Mark
from archive.spreadsheets.writers.output import download, write_grids

# Office programs open a sheet slowly when it has very many comments. The last sheet lists every problem.
_MOST_NOTES = 5_000
_EXCEL_CELL = 32_767


def marked_copy(path: Path, name: str, problems: list[Problem]) -> FileResponse:
    """It is xlsx, unless the file was ods or has a cell that Excel cannot hold."""
    with ExitStack() as stack:
        grids, longest = [], 0
        for sheet in read_sheets(path, name):
            if not sheet.hidden:
                grid, length = _copied(sheet, stack.enter_context(TemporaryFile()))
                grid.marks = _marks([problem for problem in problems if problem.sheet == sheet.name])
                grids.append(grid)
                longest = max(longest, length)
        grids.append(Grid(PROBLEMS_SHEET, islice(_listed(problems), MAX_SHEET_ROWS), [16, 10, 18, 10, 90, 20]))
        file_format = "ods" if name.lower().endswith(".ods") or longest > _EXCEL_CELL else "xlsx"
        marked_name = f"{Path(name).stem}-{_('marked')}.{file_format}"
        return download(marked_name, lambda target: write_grids(target, file_format, grids))


def _copied(sheet: Sheet, spool: IO[bytes]) -> tuple[Grid, int]:
    """Also gives the length of the longest cell."""
    lengths: dict[int, int] = defaultdict(int)
    count = 0
    for row in sheet.rows:
        for index, cell in enumerate(row):
            lengths[index] = max(lengths[index], len(cell))
        pickle.dump(list(map(str, row)), spool)
        count += 1
    size = spool.tell()
    spool.seek(0)
    widths = [min(50, max(10, 2 * length + 2)) for length in lengths.values()]
    grid = Grid(sheet.name or _("Records"), (pickle.load(spool) for _row in range(count)), widths, False, size=size)
    return grid, max(lengths.values(), default=0)


def _marks(problems: list[Problem]) -> dict[tuple[int, int], Mark]:
    """A problem with a column that the sheet lacks goes on the row's first cell."""
    by_cell: dict[tuple[int, int], list[Problem]] = defaultdict(list)
    for problem in problems:
        if problem.row:
            by_cell[problem.row - 1, problem.column_index or 0].append(problem)
    return {
        cell: Mark(
            "error" if any(problem.level == ERROR for problem in found) else "warning",
            "\n".join(f"{problem.column}: {problem.message}".removeprefix(": ") for problem in found)
            if number < _MOST_NOTES
            else "",
        )
        for number, (cell, found) in enumerate(by_cell.items())
    }


def _listed(problems: list[Problem]) -> Iterator[list[str]]:
    yield [_("Sheet"), _("Cell"), _("Column"), _("Severity"), _("Problem"), _("Nearest valid value")]
    for problem in problems:
        severity = _("Error") if problem.level == ERROR else _("Warning")
        yield [problem.sheet, cell_address(problem), problem.column, severity, problem.message, problem.suggestion]


def cell_address(problem: Problem) -> str:
    letter = "" if problem.column_index is None else get_column_letter(problem.column_index + 1)
    return f"{letter}{problem.row}" if problem.row else ""
