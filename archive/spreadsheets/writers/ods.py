"""Writes OpenDocument spreadsheets a row at a time."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from openpyxl.utils import get_column_letter

from archive.spreadsheets.escapes import CR_STYLE, xml_text
from archive.spreadsheets.writers.grid import COLOURS, DropDown, Grid, Mark, needs_zip64

MEDIA_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_URN = "urn:oasis:names:tc:opendocument:xmlns"
_PREFIXES = {name: name for name in ("office", "style", "table", "text", "config")}
_PREFIXES |= {"number": "datastyle", "fo": "xsl-fo-compatible"}
_ROOT = " ".join(f'xmlns:{prefix}="{_URN}:{name}:1.0"' for prefix, name in _PREFIXES.items())
_ROOT += f' xmlns:of="{_URN}:of:1.2" xmlns:ooo="http://openoffice.org/2004/office" office:version="1.2"'
_PARTS = ("content.xml", "styles.xml", "settings.xml")
# Bare white space collapses in OpenDocument, except for one space between words.
_WHITE_SPACE = re.compile(r"\t|\n|(?<![^ \t\n\r]) +| +(?![^ \t\n\r])| {2,}")
_TEMPLATE_ROWS = 5_000


def write_ods(target: IO[bytes], grids: Sequence[Grid]) -> None:
    with ZipFile(target, "w", ZIP_DEFLATED, compresslevel=3) as package:
        package.writestr("mimetype", MEDIA_TYPE, ZIP_STORED)
        package.writestr("META-INF/manifest.xml", _manifest())
        package.writestr("styles.xml", f"{_XML}<office:document-styles {_ROOT}/>")
        package.writestr("settings.xml", _frozen_headers(grids))
        part = package.open("content.xml", "w", force_zip64=needs_zip64(grids))
        with io.TextIOWrapper(part, "utf-8", "replace", newline="") as text:
            text.write(f"{_XML}<office:document-content {_ROOT}>{_styles(grids)}<office:body><office:spreadsheet>")
            text.write(_validations(grids))
            for number, grid in enumerate(grids, start=1):
                text.writelines(_table(grid, number))
            text.write("</office:spreadsheet></office:body></office:document-content>")


def _manifest() -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{path}" manifest:media-type="{media_type}"/>'
        for path, media_type in {"/": MEDIA_TYPE, **dict.fromkeys(_PARTS, "text/xml")}.items()
    )
    root = f'xmlns:manifest="{_URN}:manifest:1.0" manifest:version="1.2"'
    return f"{_XML}<manifest:manifest {root}>{entries}</manifest:manifest>"


def _frozen_headers(grids: Sequence[Grid]) -> str:
    frozen = "".join(
        f'<config:config-item config:name="{name}" config:type="{kind}">{value}</config:config-item>'
        for name, kind, value in (
            ("VerticalSplitMode", "short", 2),
            ("VerticalSplitPosition", "int", 1),
            ("ActiveSplitRange", "short", 2),
            ("PositionBottom", "int", 1),
        )
    )
    tables = "".join(
        f'<config:config-item-map-entry config:name="{xml_text(grid.name)}">{frozen if grid.has_header else ""}'
        "</config:config-item-map-entry>"
        for grid in grids
    )
    return (
        f"{_XML}<office:document-settings {_ROOT}><office:settings>"
        '<config:config-item-set config:name="ooo:view-settings"><config:config-item-map-indexed config:name="Views">'
        f'<config:config-item-map-entry><config:config-item-map-named config:name="Tables">{tables}'
        "</config:config-item-map-named></config:config-item-map-entry></config:config-item-map-indexed>"
        "</config:config-item-set></office:settings></office:document-settings>"
    )


def _styles(grids: Sequence[Grid]) -> str:
    def style(name: str, family: str, properties: str) -> str:
        as_text = ' style:data-style-name="as-text"' if family == "table-cell" else ""
        return f'<style:style style:name="{name}" style:family="{family}"{as_text}>{properties}</style:style>'

    bold = '<style:text-properties fo:font-weight="bold" style:font-weight-asian="bold"/>'
    styles = [
        '<number:text-style style:name="as-text"><number:text-content/></number:text-style>',
        style("text", "table-cell", ""),
        style(CR_STYLE, "text", ""),
        style("shown", "table", '<style:table-properties table:display="true"/>'),
        style("hidden", "table", '<style:table-properties table:display="false"/>'),
    ]
    for name, rgb in COLOURS.items():
        fill = f'<style:table-cell-properties fo:background-color="#{rgb}"/>'
        styles.append(style(name, "table-cell", fill + bold * (name in ("header", "required"))))
    for width in sorted({12}.union(*(grid.widths for grid in grids))):
        size = f'<style:table-column-properties style:column-width="{2 * width}mm"/>'
        styles.append(style(f"width{width}", "table-column", size))
    return f"<office:automatic-styles>{''.join(styles)}</office:automatic-styles>"


def _validation_name(choices: DropDown) -> str:
    return f"list{choices.column}"


def _validations(grids: Sequence[Grid]) -> str:
    listed = ""
    for choices in dict.fromkeys(choices for grid in grids for choices in grid.drop_downs.values()):
        letter = get_column_letter(choices.column + 1)
        source = f"[$'{choices.sheet}'.${letter}$2:.${letter}${choices.length + 1}]"
        listed += (
            f'<table:content-validation table:name="{_validation_name(choices)}" table:allow-empty-cell="true" '
            f'table:condition="of:cell-content-is-in-list({source})" table:display-list="unsorted">'
            f'<table:error-message table:message-type="stop" table:display="{str(choices.strict).lower()}"/>'
            "</table:content-validation>"
        )
    return listed and f"<table:content-validations>{listed}</table:content-validations>"


def _table(grid: Grid, number: int) -> Iterator[str]:
    look = "hidden" if grid.hidden else "shown"
    yield f'<table:table table:name="{xml_text(grid.name) or number}" table:style-name="{look}">'
    for width in grid.widths or [12]:
        yield f'<table:table-column table:style-name="width{width}" table:default-cell-style-name="text"/>'
    for cells, marks in grid.marked_rows():
        written, reached = [], 0
        for index, text in enumerate(cells):
            if text or index in marks:
                written.append(_gap(index - reached) + _cell(text, marks.get(index)))
                reached = index + 1
        yield f"<table:table-row>{''.join(written)}{_gap(max(len(cells), 1) - reached)}</table:table-row>"
    if grid.drop_downs:
        yield f'<table:table-row table:number-rows-repeated="{_TEMPLATE_ROWS}">'
        for choices in map(grid.drop_downs.get, range(max(grid.drop_downs) + 1)):
            yield (
                f'<table:table-cell table:content-validation-name="{_validation_name(choices)}"/>'
                if choices
                else _gap(1)
            )
        yield "</table:table-row>"
    yield "</table:table>"


def _gap(count: int) -> str:
    if count < 2:
        return "<table:table-cell/>" * count
    return f'<table:table-cell table:number-columns-repeated="{count}"/>'


def _cell(text: str, mark: Mark | None) -> str:
    attributes, content = (' office:value-type="string"', _paragraphs(text)) if text else ("", "")
    if mark:
        attributes += f' table:style-name="{mark.colour}"'
        content = f"<office:annotation>{_paragraphs(mark.note)}</office:annotation>{content}" if mark.note else content
    return f"<table:table-cell{attributes}>{content}</table:table-cell>"


def _paragraphs(text: str) -> str:
    text = xml_text(text)
    if " " in text or "\n" in text or "\t" in text:
        text = _WHITE_SPACE.sub(_white_space, text)
        text = text.replace("&#13;</text:p>", f'<text:span text:style-name="{CR_STYLE}"/></text:p>')
    return f"<text:p>{text}</text:p>"


def _white_space(found: re.Match[str]) -> str:
    return {"\t": "<text:tab/>", "\n": "</text:p><text:p>"}.get(found[0]) or f'<text:s text:c="{len(found[0])}"/>'
