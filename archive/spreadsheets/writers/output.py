"""Writes sheets of text in any of the three formats."""

import csv
import io
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.http import FileResponse
from django.utils.translation import gettext as _

from archive.spreadsheets.escapes import protect_formula
from archive.spreadsheets.writers import ods
from archive.spreadsheets.writers.grid import Grid
from archive.spreadsheets.writers.xlsx import write_xlsx

FORMATS = ("xlsx", "ods", "csv")
MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ods": ods.MEDIA_TYPE,
    "csv": "text/csv; charset=utf-8",
    "zip": "application/zip",
}


class ExportError(Exception):
    """The message names the cause."""


def write_grids(target: IO[bytes], file_format: str, grids: Sequence[Grid]) -> None:
    """CSV holds one sheet."""
    if file_format == "xlsx":
        write_xlsx(target, grids)
    elif file_format == "ods":
        ods.write_ods(target, grids)
    else:
        (grid,) = grids
        # Excel takes a file without the byte-order mark for Big5.
        text = io.TextIOWrapper(target, "utf-8-sig", "replace", newline="")
        rows = ([cell and protect_formula(cell) for cell in row] for row in grid.rows)
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
        text.detach()


def format_named(name: str, formats: Sequence[str] = FORMATS) -> str:
    if (file_format := name.lower().removeprefix(".")) not in formats:
        message = _("“%(name)s” is not a format that can be written here. Use one of: %(formats)s.")
        raise ExportError(message % {"name": name[:40], "formats": ", ".join(formats)})
    return file_format


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """The file appears only once it is whole, so a failed export leaves an earlier one as it was."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as target:
                yield target
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        message = _("“%(path)s” cannot be written: %(cause)s.")
        raise ExportError(message % {"path": path, "cause": error.strerror}) from error


def save_grid(path: Path, grid: Grid) -> None:
    file_format = format_named(path.suffix)
    with replacing(path) as target:
        write_grids(target, file_format, [grid])


def download(name: str, write: Callable[[IO[bytes]], object]) -> FileResponse:
    """A response whose file is written whole first, on disk, so that a failure cannot truncate it."""
    target = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    try:
        write(target)
    except BaseException:
        target.close()
        raise
    target.seek(0)
    return attachment(name, target)


def headers_only(name: str) -> FileResponse:
    """For HEAD. The length is not known without making the file."""
    response = attachment(name, io.BytesIO())
    del response["Content-Length"]
    return response


def attachment(name: str, content: IO[bytes]) -> FileResponse:
    media_type = MEDIA_TYPES[name.rpartition(".")[2]]
    response = FileResponse(content, as_attachment=True, filename=name, content_type=media_type)
    response["Cache-Control"] = "private, no-store"
    response["X-Robots-Tag"] = "noindex"
    return response
