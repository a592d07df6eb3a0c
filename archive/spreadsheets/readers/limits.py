"""The most that one file may hold."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from archive.spreadsheets.sheet import UnreadableFile

MEGABYTE = 1024 * 1024
MAX_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_ROWS = 200_000
MAX_COLUMNS = 1_024
MAX_CELL_LENGTH = 4_000_000
LAST_ROW_NUMBER = 1_048_576


def check_size(size: int) -> None:
    if size == 0:
        raise UnreadableFile(_("The file is empty."))
    if size > MAX_BYTES:
        message = _("The file is larger than the limit of %(limit)s MB. Split it into smaller files.")
        raise UnreadableFile(message % {"limit": MAX_BYTES // MEGABYTE})


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        message = _("The file unpacks to more than the limit of %(limit)s MB. Split it into smaller files.")
        raise UnreadableFile(message % {"limit": MAX_UNPACKED_BYTES // MEGABYTE})


def too_many_rows() -> UnreadableFile:
    message = _("The file has more than the limit of %(limit)s rows. Split it into smaller files.")
    return UnreadableFile(message % {"limit": f"{MAX_ROWS:,}"})


def too_many_columns() -> UnreadableFile:
    return UnreadableFile(_("The file has more than the limit of %(limit)s columns.") % {"limit": f"{MAX_COLUMNS:,}"})


def cell_too_long() -> UnreadableFile:
    message = _("A cell holds more than the limit of %(limit)s characters.")
    return UnreadableFile(message % {"limit": f"{MAX_CELL_LENGTH:,}"})


def check_row_count(weights: Iterable[int], sheets: int = 1) -> None:
    """Stops as soon as the filled rows pass the limit. Each sheet's header is free."""
    total = -sheets
    for weight in weights:
        total += weight
        if total > MAX_ROWS:
            raise too_many_rows()


class Allowance:
    """Counts what a file yields, since repeats, merges and shared strings can make much out of little."""

    def __init__(self) -> None:
        self.rows = self.characters = 0

    def spend(self, rows: Iterable[list[str]]) -> Iterator[list[str]]:
        self.rows -= 1
        for row in rows:
            if row:
                self.rows += 1
                self.characters += sum(map(len, row))
                if self.rows > MAX_ROWS:
                    raise too_many_rows()
                if len(row) > MAX_COLUMNS:
                    raise too_many_columns()
                check_unpacked_size(self.characters)
            yield row
