import random
import tracemalloc
import zipfile
from contextlib import suppress

import pytest

from archive.ingest.readers import read_sheets
from archive.spreadsheets.readers import limits
from archive.spreadsheets.sheet import UnreadableFile
from tests.support.workbooks import ods_cell, ods_table, parts_of, raw_ods, raw_xlsx, read, rows_of, xlsx_bytes, zipped

XLSX = xlsx_bytes([["案由"], ["甲"]])
ODS = raw_ods(ods_table(ods_cell("案由")))
COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
ROW = "<row><c><v>1</v></c></row>"
ENTITIES = '<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet><sheetData/></worksheet>'
REFUSED = {
    "empty.xlsx": (b"", "empty"),
    "blank.csv": (b"\xef\xbb\xbf \r\n", "empty"),
    "cut.xlsx": (XLSX[:-200], "damaged or truncated"),
    "cut.ods": (ODS[:-30], "damaged or truncated"),
    "cut.xls": (COMPOUND, "damaged or truncated"),
    "unclosed.xlsx": (raw_xlsx("<row>"), "damaged or truncated"),
    "entities.xlsx": (zipped(parts_of(XLSX) | {"xl/worksheets/sheet1.xml": ENTITIES}), "damaged"),
    "nested.xlsx": (raw_xlsx("<a>" * 200_000 + "</a>" * 200_000), "damaged"),
    "in-quotes.csv": ('a,b\n1,"甲\n乙'.encode(), "ends inside a quoted cell that begins in row 2"),
    "in-character.csv": ("案由,議員\n甲,乙".encode()[:-1], "middle of a character"),
    "in-character.txt": ("案由\t議員\n甲\t乙".encode("utf-16")[:-1], "middle of a character"),
    "in-row.csv": (b"a,b,c\n1,2,3\n4,5", "row 3 stops short"),
    "stray-quote.csv": (b'a,b\n"1,2\n3,"4"\n', "row 2 and is never closed"),
    "mixed.csv": ("案由,議員\n甲乙丙丁,乙\n".encode() + b"\xff,1\n", "Line 3 is not valid"),
    "password.xlsx": (COMPOUND + "EncryptedPackage\0".encode("utf-16-le"), "encrypted"),
    "password.ods": (raw_ods("", **{"META-INF/manifest.xml": "<manifest:encryption-data/>"}), "encrypted"),
    "workbook.csv": (XLSX, r"misnamed: its name ends in \.csv, but it is a \.xlsx file"),
    "text.xlsx": ("案由,議員\n".encode(), r"misnamed.*\.csv file"),
    "open.xlsx": (ODS, r"misnamed.*\.ods file"),
    "scan.xlsx": (b"%PDF-1.7", "PDF"),
    "page.xls": (b"<html><table><tr><td>1", "HTML"),
    "letter.xlsx": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
    "folder.xlsx": (zipped({"a.csv": "a,b"}), "ZIP archive"),
    "noise.csv": (random.Random(1).randbytes(3000), "neither a spreadsheet nor text"),
    "far.xlsx": (raw_xlsx('<row><c r="XFD1"><v>1</v></c></row>'), "1,024 columns"),
    "wide.ods": (raw_ods(ods_table(ods_cell("1", 'table:number-columns-repeated="999999999"'))), "1,024 columns"),
    "spaces.ods": (raw_ods(ods_table(ods_cell('<text:s text:c="9999999999"/>'))), "4,000,000 characters"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(saved, name):
    content, cause = REFUSED[name]
    with pytest.raises(UnreadableFile, match=cause):
        read(saved(name, content))


def test_an_xls_with_a_password_is_refused(saved, shared):
    content = (shared / "data/spellings/clean.xls").read_bytes()
    after_start = content.index(b"\x09\x08\x10\x00") + 20
    with_password = content[:after_start] + b"\x2f\x00" + content[after_start + 2 :]
    with pytest.raises(UnreadableFile, match="encrypted"):
        read(saved("a.xls", with_password))


def test_a_file_without_a_known_suffix_is_read_by_its_content(saved):
    assert rows_of(saved("download", XLSX)) == [["案由"], ["甲"]]


def too_large(path):
    with path.open("wb") as handle:
        handle.truncate(limits.MAX_BYTES + 1)


def bomb(path):
    path.write_bytes(XLSX)
    with zipfile.ZipFile(path, "a") as package:
        package.writestr("xl/media/large", "")
        package.infolist()[-1].file_size = limits.MAX_UNPACKED_BYTES + 1


def repeated_rows(path):
    row = f'<table:table-row table:number-rows-repeated="900000">{ods_cell("甲")}</table:table-row>'
    path.write_bytes(raw_ods(ods_table(row)))


@pytest.mark.parametrize(
    ("name", "make", "limit"),
    [
        ("a.csv", too_large, "50 MB"),
        ("a.xlsx", bomb, "500 MB"),
        ("a.ods", repeated_rows, "200,000 rows"),
    ],
)
def test_a_file_past_a_limit_is_refused_before_its_first_row_and_without_being_loaded(
    tmp_path, english, name, make, limit
):
    make(tmp_path / name)
    tracemalloc.start()
    try:
        with pytest.raises(UnreadableFile, match=limit):
            next(read_sheets(tmp_path / name))
        assert tracemalloc.get_traced_memory()[1] < 3 * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_one_row_too_many_is_refused_before_the_first_is_read(saved):
    for path in (saved("a.xlsx", raw_xlsx(ROW * 200_002)), saved("a.csv", "1,2\n" * 200_002)):
        with pytest.raises(UnreadableFile, match="200,000 rows"):
            next(read_sheets(path))


def test_the_limit_counts_records_and_not_the_header_blank_rows_or_line_breaks(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    assert len(rows_of(saved("a.csv", 'a,b\n,\n,\n1,"2\n\n\n"\n1,2\n1,2\n'))) == 6
    assert len(rows_of(saved("a.xlsx", raw_xlsx(ROW * 4 + '<row><c s="0"/></row>' * 9)))) == 4
    assert len(rows_of(saved("a.ods", raw_ods(ods_table(*[ods_cell("1")] * 4, *["<table:table-cell/>"] * 9))))) == 4


def test_one_shared_string_cannot_be_repeated_past_the_unpacked_limit(saved):
    rows = ("<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>") * 10
    with pytest.raises(UnreadableFile, match="500 MB"):
        read(saved("a.xlsx", raw_xlsx(rows, strings=f"<si><t>{'a' * 1_000_000}</t></si>")))


@pytest.mark.parametrize("name", ["clean.xlsx", "clean.ods", "clean.xls", "big5.csv", "utf16-tabs.txt"])
def test_damage_anywhere_is_a_message_or_harmless(saved, shared, name):
    content, chance = (shared / "data/spellings" / name).read_bytes(), random.Random(name)

    def damaged(data):
        at = chance.randrange(len(data))
        return data[:at] + chance.choice([b"", b"9", b"-", b"x", b"\xff", b"\0", b'"']) + data[at + 1 :]

    refused = 0
    for turn in range(80):
        broken = content[: chance.randrange(len(content))] if turn % 8 == 0 else damaged(content)
        if content.startswith(b"PK") and turn % 2:
            parts = parts_of(content)
            broken = zipped(
                {part: damaged(data) if data and chance.random() < 0.2 else data for part, data in parts.items()}
            )
        refused += 1
        with suppress(UnreadableFile):
            assert all(
                isinstance(cell, str) for rows in read(saved(name, broken)).values() for row in rows for cell in row
            )
            refused -= 1
    assert refused
