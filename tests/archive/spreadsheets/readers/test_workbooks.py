import datetime
import io

import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from archive.ingest.readers import read_sheets
from tests.support.workbooks import ods_cell, ods_table, raw_ods, raw_xlsx, read, rows_of, xlsx_bytes

TYPED_CELLS = [
    (9, "General", "9"),
    (9.0, "0.00", "9"),
    (80.4, "General", "80.4"),
    (0.1 + 0.2, "General", "0.3"),
    (3, "000", "003"),
    (30180162007, "0000000000000", "0030180162007"),
    (30180162007, "0.00E+00", "30180162007"),
    (1234, '#,##0"頁";[Red]-#,##0', "1234"),
    (33336, "yyyy/m/d", "1991-04-08"),
    (33336, '[$-404]e"年"m"月"d"日";@', "1991-04-08"),
    (33336.5, "yyyy-mm-dd h:mm", "1991-04-08 12:00:00"),
    (33359, 'yyyy"年"m"月"', "1991-05-00"),
    (33360, "mmm-yy", "1991-05-00"),
    (19910408, "yyyy/m/d", "19910408"),
    (3405 / 86400, "h:mm:ss", "00:56:45"),
    (3405 / 86400, "mm:ss", "00:56:45"),
    (1.25, "[h]:mm:ss", "30:00:00"),
    (True, "General", "TRUE"),
    (" 兩端  空白 ", "@", " 兩端  空白 "),
]


def xls_bytes(fill):
    book = xlwt.Workbook()
    fill(book.add_sheet("表"))
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_xlsx_cells_read_as_their_author_saw_them(saved):
    def format_cells(sheet):
        for cell, (_value, shown, _text) in zip(sheet[1], TYPED_CELLS, strict=True):
            cell.number_format = shown

    content = xlsx_bytes([[value for value, _shown, _text in TYPED_CELLS]], format_cells)
    assert rows_of(saved("a.xlsx", content)) == [[text for _value, _shown, text in TYPED_CELLS]]


def test_xls_cells_read_as_their_author_saw_them(saved):
    def fill(sheet):
        for column, (value, shown, _text) in enumerate(TYPED_CELLS):
            sheet.write(0, column, value, xlwt.easyxf(num_format_str=shown))

    assert rows_of(saved("a.xls", xls_bytes(fill))) == [[text for _value, _shown, text in TYPED_CELLS]]


def test_a_workbook_from_a_mac_counts_its_days_from_1904(saved):
    content = xlsx_bytes([[datetime.date(1991, 4, 8)]], lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904))
    assert rows_of(saved("a.xlsx", content)) == [["1991-04-08"]]


@pytest.mark.parametrize(
    ("shown", "attributes", "text"),
    [
        ("9.00", 'office:value-type="float" office:value="9"', "9"),
        ("003", 'office:value-type="float" office:value="3"', "003"),
        ("80/4/8", 'office:value-type="date" office:date-value="1991-04-08"', "1991-04-08"),
        ("1991年5月", 'office:value-type="date" office:date-value="1991-05-01"', "1991-05-00"),
        ("5月1日", 'office:value-type="date" office:date-value="1991-05-01"', "1991-05-01"),
        ("56:45", 'office:value-type="time" office:time-value="PT00H56M45S"', "00:56:45"),
        ("", 'table:formula="of:=&quot;003&quot;"', "003"),
        ('甲<text:s text:c="2"/><text:span>乙</text:span><text:tab/>丙</text:p><text:p>丁', "", "甲  乙\t丙\n丁"),
        ("</text:p><text:p>甲", "", "\n甲"),
    ],
)
def test_ods_cells_read_as_their_author_saw_them(saved, shown, attributes, text):
    assert rows_of(saved("a.ods", raw_ods(ods_table(ods_cell(shown, attributes))))) == [[text]]


def test_comments_and_phonetic_guides_are_not_a_cells_text(saved):
    note = "<office:annotation><text:p>註</text:p></office:annotation>"
    noted = f"<table:table-cell>{note}<text:p>甲</text:p></table:table-cell>"
    assert rows_of(saved("a.ods", raw_ods(ods_table(noted)))) == [["甲"]]
    strings = "<si><t/></si><si><r><t>甲</t></r><r><t>乙_x000D_</t></r><rPh><t>ㄐ</t></rPh></si>"
    assert rows_of(saved("a.xlsx", raw_xlsx('<row><c/><c t="s"><v>1</v></c></row>', strings=strings))) == [
        ["", "甲乙\r"]
    ]


def test_formulas_give_their_saved_result_and_errors_are_flagged(saved):
    cells = '<c><f>1+1</f><v>2</v></c><c><f>"003"</f><v>0</v></c><c t="e"><f>X</f><v>#REF!</v></c><c><f>A1</f><v/></c>'
    (row,) = rows_of(saved("a.xlsx", raw_xlsx(f"<row>{cells}</row>")))
    assert row == ["2", "003", "#REF!", "=A1"]
    assert [getattr(cell, "level", None) for cell in row] == [None, None, "error", "warning"]
    ((cell,),) = rows_of(saved("a.xls", xls_bytes(lambda sheet: sheet.row(0).set_cell_error(0, 0x2A))))
    assert (cell, cell.level) == ("#N/A", "error")
    ((cell,),) = rows_of(saved("a.ods", raw_ods(ods_table(ods_cell("Err:502", 'calcext:value-type="error"')))))
    assert cell.level == "error"


MERGED = [["題", "題", "題"], [], ["003", "甲"], ["003", "乙", "丙"], [], ["003", "丁"], ["", "戊"]]


def test_merged_cells_share_their_value_in_xlsx(saved):
    def merge(sheet):
        sheet.merge_cells("A1:C1")
        sheet.merge_cells("A3:A6")

    rows = [["題"], [], ["003", "甲"], [None, "乙", "丙"], [], [None, "丁"], [None, "戊"]]
    assert rows_of(saved("a.xlsx", xlsx_bytes(rows, merge))) == MERGED


def test_merged_cells_share_their_value_in_xls(saved):
    def fill(sheet):
        sheet.write_merge(0, 0, 0, 2, "題")
        sheet.write_merge(2, 5, 0, 0, "003")
        for row, column, text in ((2, 1, "甲"), (3, 1, "乙"), (3, 2, "丙"), (5, 1, "丁"), (6, 1, "戊")):
            sheet.write(row, column, text)

    assert rows_of(saved("a.xls", xls_bytes(fill))) == MERGED


def test_merged_cells_share_their_value_in_ods(saved):
    covered = "<table:covered-table-cell><text:p>舊</text:p></table:covered-table-cell>"
    table = ods_table(
        ods_cell("題", 'table:number-columns-spanned="3"') + covered * 2,
        "<table:table-cell/>",
        ods_cell("003", 'table:number-rows-spanned="4"') + ods_cell("甲"),
        covered + ods_cell("乙") + ods_cell("丙"),
        covered,
        covered + ods_cell("丁"),
        "<table:table-cell/>" + ods_cell("戊"),
    )
    assert rows_of(saved("a.ods", raw_ods(table))) == MERGED


def test_ods_repeats_are_spelled_out_only_where_they_hold_something(saved):
    def repeated(count, cells):
        return f'<table:table-row table:number-rows-repeated="{count}">{cells}</table:table-row>'

    blank = '<table:table-cell table:number-columns-repeated="16384"/>'
    twice = ods_cell("0", 'table:number-columns-repeated="2"')
    table = ods_table(repeated(2, blank), repeated(2, twice + blank), repeated(1_048_000, blank))
    assert rows_of(saved("a.ods", raw_ods(table))) == [[], [], ["0", "0"], ["0", "0"]]


def test_a_declared_size_or_a_merge_of_the_whole_sheet_costs_nothing(saved):
    rows = '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576" s="0"/></row>'
    merge = '<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'
    assert rows_of(saved("a.xlsx", raw_xlsx(rows, before='<dimension ref="A1:XFD1048576"/>', after=merge))) == [["1"]]


def test_a_hidden_sheet_comes_without_its_rows(saved):
    def add_sheets(sheet):
        for name in ("舊稿", "空白"):
            sheet.parent.create_sheet(name).sheet_state = "hidden"
        sheet.parent["舊稿"]["A1"] = "乙"

    def hide(sheet):
        sheet.write(0, 0, "乙")
        sheet.visibility = 1

    style = '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    hidden = ods_table(ods_cell("乙"), attributes='table:name="舊稿" table:style-name="h"')
    assert read(saved("a.xlsx", xlsx_bytes([["甲"]], add_sheets))) == {"Sheet": [["甲"]], "舊稿": []}
    assert read(saved("a.ods", raw_ods(hidden + ods_table(ods_cell("甲")), style))) == {"舊稿": [], "表": [["甲"]]}
    assert [(sheet.hidden, list(sheet.rows)) for sheet in read_sheets(saved("a.xls", xls_bytes(hide)))] == [(True, [])]


def test_an_xls_may_cut_a_rare_character_between_two_records(saved):
    texts = ["𠮷" * 5_000, "甲" + "𠮷" * 5_000]
    for text in texts:
        assert rows_of(saved("a.xls", xls_bytes(lambda sheet, text=text: sheet.write(0, 0, text)))) == [[text]]
