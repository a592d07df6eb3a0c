"""Reads spreadsheets and text files as sheets of text."""

from collections.abc import Iterator
from pathlib import Path

from django.utils.translation import gettext as _

from archive.ingest.readers.dublin_core import read_dublin_core
from archive.spreadsheets.readers import limits
from archive.spreadsheets.readers.cells import flag_error_text
from archive.spreadsheets.readers.delimited import read_delimited
from archive.spreadsheets.readers.formats import FORMATS, format_of
from archive.spreadsheets.readers.ods import read_ods
from archive.spreadsheets.readers.package import open_package
from archive.spreadsheets.readers.xls import read_xls
from archive.spreadsheets.readers.xlsx import read_xlsx
from archive.spreadsheets.sheet import HELPER_SHEETS, Sheet, UnreadableFile

SUFFIXES = tuple(FORMATS)


def read_sheets(path: Path, name: str = "") -> Iterator[Sheet]:
    """`name` is the file's own name, where `path` is an upload. Raises UnreadableFile, also from `rows`.

    Read each sheet before asking for the next. A hidden sheet comes without its rows, and only if it has any.
    """
    allowance = limits.Allowance()
    try:
        limits.check_size(path.stat().st_size)
        for sheet in _sheets(path, format_of(path, name or path.name)):
            if sheet.name in HELPER_SHEETS:
                continue
            if not sheet.hidden:
                sheet.rows = map(flag_error_text, allowance.spend(sheet.rows))
                yield sheet
            elif any(sheet.rows):
                yield Sheet(sheet.name, (), hidden=True)
    except OSError as error:
        raise UnreadableFile(_("The file cannot be opened: %(cause)s.") % {"cause": error.strerror}) from error


def _sheets(path: Path, file_format: str) -> Iterator[Sheet]:
    if file_format == "csv":
        yield from read_delimited(path)
    elif file_format == "xls":
        yield from read_xls(path)
    elif file_format == "xml":
        yield from read_dublin_core(path)
    else:
        with open_package(path) as package:
            yield from (read_xlsx if file_format == "xlsx" else read_ods)(package)
