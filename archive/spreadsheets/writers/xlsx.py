"""Writes xlsx a row at a time. openpyxl cuts long text, refuses control characters and is slow."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.comments.comment_sheet import CommentRecord, CommentSheet
from openpyxl.utils import get_column_letter
from openpyxl.xml.functions import tostring

from archive.spreadsheets.escapes import escape_controls, xml_text
from archive.spreadsheets.writers.grid import COLOURS, MAX_SHEET_ROWS, Grid, needs_zip64

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_NAMESPACES = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main" xmlns:r="{_LINKS}"'
_TYPES = "application/vnd.openxmlformats-officedocument"
_STYLES = {colour: number for number, colour in enumerate(COLOURS, start=2)}
_LETTERS = [get_column_letter(number) for number in range(1, 16_385)]


def write_xlsx(target: IO[bytes], grids: Sequence[Grid]) -> None:
    types = {"workbook": "sheet.main", "styles": "styles"}
    with ZipFile(target, "w", ZIP_DEFLATED, compresslevel=3) as package:
        for number, grid in enumerate(grids, start=1):
            types[f"worksheets/sheet{number}"] = "worksheet"
            types |= {f"comments{number}": "comments"} if _has_notes(grid) else {}
        package.writestr("[Content_Types].xml", _content_types(types))
        package.writestr("_rels/.rels", _links([("officeDocument", "xl/workbook.xml")]))
        package.writestr("xl/workbook.xml", _workbook(grids))
        sheets = [("worksheet", f"worksheets/sheet{number + 1}.xml") for number in range(len(grids))]
        package.writestr("xl/_rels/workbook.xml.rels", _links([*sheets, ("styles", "styles.xml")]))
        package.writestr("xl/styles.xml", _styles())
        for number, grid in enumerate(grids, start=1):
            part = package.open(f"xl/worksheets/sheet{number}.xml", "w", force_zip64=needs_zip64([grid]))
            with io.TextIOWrapper(part, "utf-8", "replace", newline="") as text:
                text.writelines(_sheet(grid))
            if _has_notes(grid):
                _write_notes(package, grid, number)


def _has_notes(grid: Grid) -> bool:
    return any(mark.note for mark in grid.marks.values())


def _content_types(parts: dict[str, str]) -> str:
    listed = "".join(
        f'<Override PartName="/xl/{part}.xml" ContentType="{_TYPES}.spreadsheetml.{kind}+xml"/>'
        for part, kind in parts.items()
    )
    return (
        f'{_XML}<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>'
        f'<Default Extension="vml" ContentType="{_TYPES}.vmlDrawing"/>{listed}</Types>'
    )


def _links(links: list[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(links, start=1)
    )
    return f'{_XML}<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _workbook(grids: Sequence[Grid]) -> str:
    taken: set[str] = set()
    listed = ""
    for number, grid in enumerate(grids, start=1):
        name = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", grid.name)[:31].strip()
        name = name if name and name.lower() not in taken else f"{name[:24]} ({number})".strip()
        taken.add(name.lower())
        state = "hidden" if grid.hidden else "visible"
        listed += f'<sheet name="{xml_text(name)}" sheetId="{number}" state="{state}" r:id="rId{number}"/>'
    return f"{_XML}<workbook {_NAMESPACES}><bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>"


def _styles() -> str:
    """Format 49 is Text, so that a cell also stays text when someone edits it."""
    fonts = "".join(f'<font>{weight}<sz val="11"/><name val="Microsoft JhengHei"/></font>' for weight in ("", "<b/>"))
    fills = "".join(
        f'<fill><patternFill patternType="solid"><fgColor rgb="FF{rgb}"/></patternFill></fill>'
        for rgb in COLOURS.values()
    )
    looks = [(0, 0, 0), (49, 0, 0), *((49, int(name in ("header", "required")), n) for name, n in _STYLES.items())]
    styles = "".join(
        f'<xf numFmtId="{shown}" fontId="{font}" fillId="{fill}" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1" applyFill="1"/>'
        for shown, font, fill in looks
    )
    return (
        f'{_XML}<styleSheet {_NAMESPACES}><fonts count="2">{fonts}</fonts><fills count="{len(COLOURS) + 2}">'
        f'<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>{fills}'
        '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f'<cellXfs count="{len(looks)}">{styles}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )


def _sheet(grid: Grid) -> Iterator[str]:
    yield f"{_XML}<worksheet {_NAMESPACES}>"
    if grid.has_header:
        pane = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        yield f'<sheetViews><sheetView workbookViewId="0">{pane}</sheetView></sheetViews>'
    if grid.widths:
        columns = enumerate(grid.widths, start=1)
        listed = "".join(
            f'<col min="{n}" max="{n}" width="{width}" style="1" customWidth="1"/>' for n, width in columns
        )
        yield f"<cols>{listed}</cols>"
    yield "<sheetData>"
    for number, (cells, marks) in enumerate(grid.marked_rows(), start=1):
        # An empty last cell gives every row the header's width, for programs that read rows as lists.
        last = len(cells) - 1
        written = "".join(
            _cell(f"{_LETTERS[index]}{number}", text, _STYLES[marks[index].colour] if index in marks else 1)
            for index, text in enumerate(cells)
            if text or index in marks or index == last
        )
        yield f'<row r="{number}">{written}</row>' if written else ""
    yield f"</sheetData>{_drop_downs(grid)}"
    yield '<legacyDrawing r:id="rId2"/></worksheet>' if _has_notes(grid) else "</worksheet>"


def _cell(address: str, text: str, style: int) -> str:
    if not text:
        return f'<c r="{address}" s="{style}"/>'
    return f'<c r="{address}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{xml_text(text)}</t></is></c>'


def _drop_downs(grid: Grid) -> str:
    listed = ""
    for column, choices in grid.drop_downs.items():
        own, source = _LETTERS[column], _LETTERS[choices.column]
        listed += (
            f'<dataValidation type="list" allowBlank="1" showErrorMessage="{choices.strict:d}" '
            f'sqref="{own}2:{own}{MAX_SHEET_ROWS}">'
            f"<formula1>'{choices.sheet}'!${source}$2:${source}${choices.length + 1}</formula1></dataValidation>"
        )
    return listed and f'<dataValidations count="{len(grid.drop_downs)}">{listed}</dataValidations>'


def _write_notes(package: ZipFile, grid: Grid, number: int) -> None:
    records = []
    for (row, column), mark in grid.marks.items():
        if mark.note:
            record = CommentRecord(f"{_LETTERS[column]}{row + 1}", author="Yishi", height=140, width=360)
            record.text.t = escape_controls(mark.note)
            records.append(record)
    notes = CommentSheet.from_comments(records)
    package.writestr(f"xl/comments{number}.xml", tostring(notes.to_tree()))
    package.writestr(f"xl/drawings/notes{number}.vml", notes.write_shapes())
    links = [("comments", f"../comments{number}.xml"), ("vmlDrawing", f"../drawings/notes{number}.vml")]
    package.writestr(f"xl/worksheets/_rels/sheet{number}.xml.rels", _links(links))
