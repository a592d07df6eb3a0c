import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import etree
from openpyxl import load_workbook

from archive.exchange.sheets.records import export_records
from archive.fields import FIELDS, Shape
from archive.models import Card, Case
from archive.spreadsheets.writers.output import FORMATS
from codetables.models import Code, Table
from tests.support.factories import make_case, make_file_item, make_tape, make_user
from tests.support.importing import CASE, counts, import_paths
from tests.support.workbooks import independently_read, parts_of, records_in

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]
FORMULAS = ["=1+1", "+886", "-2+3", "@SUM(A1)", '=HYPERLINK("x")']


def exported(file_format):
    export_records(Card.objects.all(), content := io.BytesIO(), file_format)
    return content.getvalue()


@pytest.mark.parametrize("file_format", ["xlsx", "ods"])
def test_a_workbook_has_a_sheet_of_text_for_each_kind_under_the_standards_names(file_format):
    make_case(first_page=9), make_tape(), make_file_item(identifier="0030180162007")
    sheets = independently_read(exported(file_format), file_format)
    assert [rows[0] for rows in sheets.values()] == [
        [*(f.header for f in FIELDS[shape]), "紀錄版本"] for shape in Shape
    ]
    case, tape, item = records_in(exported(file_format), file_format)
    assert (case["全宗號"], case["案號"], case["首頁次頁碼"], tape["屆別"]) == ("003", "00001", "0009", "08")
    assert item["館藏號"] == "0030180162007"


def test_a_csv_file_holds_every_kind_under_one_header():
    make_case(), make_tape(), make_file_item()
    content = exported("csv")
    assert content.startswith(b"\xef\xbb\xbf")
    rows = [
        (row["類型"], bool(row["典藏號"]), bool(row["影帶編號"]), bool(row["館藏號"]))
        for row in records_in(content, "csv")
    ]
    assert sorted(rows) == [
        ("檔案", False, False, True),
        ("議事錄", True, False, False),
        ("錄影帶", False, True, False),
    ]


def test_no_value_becomes_a_formula_in_any_format():
    for text in FORMULAS:
        make_case(summary=text)
    sheet = load_workbook(io.BytesIO(exported("xlsx"))).active
    cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}
    assert set(FORMULAS) <= {cell.value for cell in cells}
    assert [row["案由"] for row in records_in(exported("ods"), "ods")] == FORMULAS
    assert b"table:formula" not in parts_of(exported("ods"))["content.xml"]
    assert [row["案由"] for row in records_in(exported("csv"), "csv")] == [f"'{text}" for text in FORMULAS]


@pytest.mark.parametrize("file_format", FORMATS)
def test_long_text_goes_on_in_further_columns_that_each_fit_excel(file_format):
    make_case(full_text=(text := "𠮷" * 20_000 + "字" * 50_000))
    (record,) = records_in(exported(file_format), file_format)
    pieces = {header: cell for header, cell in record.items() if header.startswith("全文")}
    assert list(pieces) == ["全文", "全文（續1）", "全文（續2）"]
    assert "".join(pieces.values()) == text
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in pieces.values()) <= 32_767


def test_more_records_cost_no_more_queries():
    def queries():
        make_case(user=make_user(), member=["甲一郎"], tags=["水利"]), make_tape(user=make_user())
        exported("csv")
        with CaptureQueriesContext(connection) as captured:
            exported("csv")
        return len(captured)

    assert queries() == queries()


def test_a_folder_gets_a_workbook_per_session_that_imports_as_unchanged(tmp_path):
    make_case("003/09/03OA/01"), make_tape("003/09/03OA/05"), make_case("003/09/01EA"), make_case("003/09")
    make_file_item(), make_case("001/01/01OA")
    call_command("export_records", tmp_path / "out", fonds="003")
    files = {path.name: len(records_in(path.read_bytes(), "xlsx")) for path in (tmp_path / "out").iterdir()}
    assert {name.split("files")[0]: count for name, count in files.items()} == {
        "003-09-03OA.xlsx": 2,
        "003-09-01EA.xlsx": 1,
        "003-09.xlsx": 1,
        "003-": 1,
    }
    assert counts(import_paths(*(tmp_path / "out").iterdir())) == (0, 0, 5, 0)


def test_importing_an_export_leaves_a_pending_edit_alone(tmp_path):
    case = make_case(summary="原題", notes="原註")
    case.ensure_revision()
    case.summary = "待審的新題"
    case.save_revision()
    call_command("export_records", path := tmp_path / "all.csv")
    report = import_paths(path)
    assert counts(report) == (0, 0, 1, 0) and "pending edit" in report.problems[0].message
    path.write_text(path.read_text().replace("原註", "新註"))
    assert counts(import_paths(path)) == (0, 1, 0, 0)
    draft = Case.objects.get().get_latest_revision_as_object()
    assert (draft.summary, draft.notes) == ("待審的新題", "新註")


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("out.pdf", {}, "xlsx, ods, csv"),
        ("out.xlsx", {"fonds": "999"}, "There is no fonds 999"),
        ("taken.csv/out.xlsx", {}, "cannot be written"),
    ],
)
def test_the_command_names_what_is_wrong_and_leaves_no_file(tmp_path, name, flags, message):
    (tmp_path / "taken.csv").touch()
    with pytest.raises(CommandError, match=message):
        call_command("export_records", tmp_path / name, **flags)
    assert [path.name for path in tmp_path.iterdir()] == ["taken.csv"]


def test_a_failed_export_leaves_the_earlier_file(tmp_path, monkeypatch):
    call_command("export_records", path := tmp_path / "all.xlsx")
    earlier = path.read_bytes()
    assert independently_read(earlier, "xlsx")["公報與議事錄"][0][0] == "典藏號"
    monkeypatch.setattr("archive.exchange.sheets.records.write_grids", lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        call_command("export_records", path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [earlier]


def drop_downs(book, sheet):
    found = {}
    for rule in sheet.data_validations.dataValidation:
        source, cells = rule.formula1.split("!")
        header = sheet.cell(1, next(iter(rule.sqref.ranges)).min_col).value
        found[header] = [cell.value for (cell,) in book[source.strip("'")][cells.replace("$", "")]]
    return found


def test_the_template_offers_todays_codes_and_imports_once_it_is_filled_in(tmp_path):
    Code.objects.create(table=Table.EDITION, name="微縮片", sort_order=9)
    Code.objects.filter(table=Table.EDITION, name="複本").update(retired=True)
    Code.objects.get(table=Table.EDITION, name="原件").save()
    call_command("export_template", path := tmp_path / "template.xlsx")
    book = load_workbook(path)
    offered = drop_downs(book, book["公報與議事錄"])
    assert offered["版本"] == ["原件", "影本", "其他", "微縮片"]
    assert (offered["類型"], offered["類名"]) == (["公報", "議事錄"], ["提案"])
    for sheet in book.worksheets[:3]:
        chosen = {header: choices[-1] for header, choices in drop_downs(book, sheet).items()}
        typed = {"案由": CASE["案由"], "題名": CASE["案由"], **chosen}
        sheet.append([typed.get(cell.value) for cell in sheet[1]])
    book.save(path)
    report = import_paths(path)
    assert counts(report) == (3, 0, 0, 0)
    assert all("required" in problem.message for problem in report.problems)


def test_the_ods_template_has_its_drop_downs_too(tmp_path):
    call_command("export_template", path := tmp_path / "template.ods")
    content = etree.fromstring(parts_of(path.read_bytes())["content.xml"])
    defined = content.xpath("//table:content-validation/@table:name", namespaces=content.nsmap)
    used = content.xpath("//@table:content-validation-name", namespaces=content.nsmap)
    assert set(defined) == set(used)
    assert len(defined) == len(set(defined)) > 20
    assert "no records" in import_paths(path).problems[0].message
