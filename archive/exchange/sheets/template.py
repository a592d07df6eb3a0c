"""A blank workbook to catalogue in, with drop-downs from the code tables."""

from collections.abc import Iterable
from itertools import zip_longest
from typing import IO

from django.utils.translation import gettext as _

from archive.exchange.sheets.records import SHEET_NAMES
from archive.fields import FIELDS, Field, Shape, codecs, shape_of
from archive.models import Fonds, Kind
from archive.spreadsheets.sheet import GUIDE_SHEET, LISTS_SHEET
from archive.spreadsheets.writers.grid import DropDown, Grid, Mark, column_width
from archive.spreadsheets.writers.output import write_grids
from codetables.book import CodeBook, codebook
from codetables.models import FIXED_TABLES, Table
from codetables.shipped import numbered_code

TEMPLATE_FORMATS = ("xlsx", "ods")
_SET_BY_THE_SYSTEM = ("cataloguer", "institution_code", "holder", "description_level")
_PLACE = ("kind", "fonds_code", "term")
_NUMBERS = {"volume": Table.VOLUME, "issues": Table.ISSUE, "reel": Table.REEL}


def write_template(target: IO[bytes], file_format: str, fonds: Iterable[Fonds]) -> None:
    """The lists offer these fonds and their classes."""
    book, offered = codebook(), sorted(fonds, key=lambda page: page.code)
    lists: dict[tuple[str, ...], int] = {}
    grids = []
    for shape, name in SHEET_NAMES.items():
        fields = [field for field in FIELDS[shape] if field.key not in _SET_BY_THE_SYSTEM]
        grid = Grid(name, [[field.header for field in fields]], [column_width(field.header) for field in fields])
        for index, field in enumerate(fields):
            if field.required or field.key in _PLACE:
                grid.marks[0, index] = Mark("required")
            if choices := tuple(dict.fromkeys(filter(None, _choices(field, shape, book, offered)))):
                column = lists.setdefault((field.header, *choices), len(lists))
                strict = field.key == "kind" or getattr(field.codec, "table", "") in FIXED_TABLES
                grid.drop_downs[index] = DropDown(LISTS_SHEET, column, len(choices), strict)
        grids.append(grid)
    guide = Grid(GUIDE_SHEET, [[line] for line in _guide()], [120])
    write_grids(target, file_format, [*grids, guide, Grid(LISTS_SHEET, zip_longest(*lists, fillvalue=""), hidden=True)])


def _choices(field: Field, shape: Shape, book: CodeBook, fonds: list[Fonds]) -> list[str]:
    key = field.key
    if isinstance(field.codec, codecs.Choice | codecs.Coded):
        return [code.name for code in book.table(field.codec.table)]
    if key == "kind":
        kinds = enumerate(Kind.values)
        return [book.name_of(Table.RECORD_TYPE, str(code)) for code, kind in kinds if shape_of(kind) is shape]
    if key in ("term", "session", "sitting"):
        # The standard wording, which an import reads however staff have reworded the list.
        return [numbered_code(key, code.code).name for code in book.table(key) if code.code]
    if key in _NUMBERS:
        return ["00"] * (key == "volume") + [code.code for code in book.table(_NUMBERS[key])]
    if key == "interpellation":
        return [f"{code.code} {code.name}".strip() for code in book.table(Table.INTERPELLATION)]
    if key in ("fonds_code", "fonds_name"):
        return [page.code if key == "fonds_code" else page.title for page in fonds]
    if key.startswith("class_name_"):
        schemes = {page.file_scheme_id if shape is Shape.FILE else page.case_scheme_id for page in fonds}
        classes = (item for item in book.classes.values() if item.scheme_id in schemes and not item.retired)
        return [item.name for item in classes if len(book.class_path(item.pk)) == int(key[-1]) + 1]
    return []


def _guide() -> list[str]:
    return [
        _("How to fill in this workbook"),
        _("Write one record per row, on the sheet for its type. Unused sheets and columns may stay empty."),
        _("The standards require the columns with a yellow heading. An import needs only the place, type and title."),
        _("Leave the identifier and the case number empty for a new case, and they are generated."),
        _("A row with the identifier of an existing record updates it. An empty cell then clears that field."),
        _("Write dates as 1991-04-08, 1991-04-00 or 80/04/08. Separate several values with semicolons."),
        _("Write segments as “1.甲一郎 00:00:00-00:19:55 2.乙二妹 00:19:56-00:56:45”."),
    ]
