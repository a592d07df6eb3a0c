"""Reads spreadsheets and text files as sheets of text."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from django.utils.translation import gettext as _

from archive.ingest.readers import limits
from archive.ingest.readers.cells import flag_error_text
from archive.ingest.readers.delimited import read_delimited
from archive.ingest.readers.formats import FORMATS, format_of
from archive.ingest.readers.ods import read_ods
from archive.ingest.readers.package import open_package
from archive.ingest.readers.xls import read_xls
from archive.ingest.readers.xlsx import read_xlsx
from archive.ingest.reading import HELPER_SHEETS, Sheet, UnreadableFile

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
        yield from import_module("archive.exchange.dc_reader").read_dublin_core(path)
    else:
        with open_package(path) as package:
            yield from (read_xlsx if file_format == "xlsx" else read_ods)(package)
