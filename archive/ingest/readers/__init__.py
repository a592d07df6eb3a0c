"""Reads spreadsheets and text files as sheets of text."""

import csv
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook

from archive.ingest.reading import Sheet

SUFFIXES = (".xlsx", ".xls", ".ods", ".csv", ".tsv", ".txt", ".xml")


def read_sheets(path: Path, name: str = "") -> Iterator[Sheet]:
    """`name` is the file's own name, where `path` is an upload. Raises UnreadableFile, also from `rows`."""
    if Path(name or path).suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as handle:
            yield Sheet("", csv.reader(handle))
        return
    book = CalamineWorkbook.from_path(path)
    for title in book.sheet_names:
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        yield Sheet(
            title,
            ([str(c).removesuffix(".0") if isinstance(c, float) else str(c) for c in row] for row in rows),
        )
