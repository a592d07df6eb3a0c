"""A problem found in a file, and where it is."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

ERROR, WARNING = "error", "warning"


@dataclass(frozen=True, slots=True)
class Problem:
    """`row` is the number that the spreadsheet shows; `column` is the header, and `column_index` counts from 0."""

    file: str
    sheet: str
    row: int | None
    column: str
    level: str
    message: str
    column_index: int | None = None
    suggestion: str = ""
    # Likely personal data, which the dry run offers to mask.
    mask: str = ""

    def __str__(self) -> str:
        row = _("row %(row)s") % {"row": self.row} if self.row else ""
        where = " › ".join(part for part in (self.file, self.sheet, row, self.column) if part)
        return f"{_('Error') if self.level == ERROR else _('Warning')}: {where}: {self.message}"
