"""Makes spreadsheets as other programs would, and reads ours with another library."""

import csv
import io
import zipfile

from openpyxl import Workbook
from python_calamine import CalamineWorkbook

from archive.ingest.readers import read_sheets

_URN = "urn:oasis:names:tc:opendocument:xmlns"
_ODS_ROOT = " ".join(f'xmlns:{name}="{_URN}:{name}:1.0"' for name in ("office", "table", "text", "style", "calcext"))


def read(path):
    return {sheet.name: list(sheet.rows) for sheet in read_sheets(path)}


def rows_of(path):
    (rows,) = read(path).values()
    return rows


def xlsx_bytes(rows, edit=None):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    if edit:
        edit(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def table_of(records):
    """Rows given as dicts, under one header."""
    header = list(dict.fromkeys(name for record in records for name in record))
    return [header, *([record.get(name, "") for name in header] for record in records)]


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        for name, text in parts.items():
            package.writestr(name, text)
    return content.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def raw_xlsx(rows_xml, *, before="", after="", strings=None):
    parts = parts_of(xlsx_bytes([]))
    parts["xl/worksheets/sheet1.xml"] = f"<worksheet>{before}<sheetData>{rows_xml}</sheetData>{after}</worksheet>"
    if strings is not None:
        parts["xl/strings.xml"] = f"<sst>{strings}</sst>"
        link = b'<Relationship Id="s" Type="relationships/sharedStrings" Target="strings.xml"/></Relationships>'
        parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", link)
    return zipped(parts)


def raw_ods(tables_xml, styles="", **parts):
    content = (
        f"<office:document-content {_ODS_ROOT}><office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{tables_xml}</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content, **parts})


def ods_table(*rows, attributes='table:name="表"'):
    rows = [row if row.startswith("<table:table-row") else f"<table:table-row>{row}</table:table-row>" for row in rows]
    return f"<table:table {attributes}>{''.join(rows)}</table:table>"


def ods_cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def independently_read(content, file_format):
    """Each sheet's rows, as calamine or the csv module sees them."""
    if file_format == "csv":
        csv.field_size_limit(10**7)
        return {"": list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))}
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def records_in(content, file_format):
    sheets = independently_read(content, file_format).values()
    return [dict(zip(rows[0], row, strict=True)) for rows in sheets for row in rows[1:]]


def downloaded(response):
    assert response.status_code == 200
    return b"".join(response.streaming_content)
