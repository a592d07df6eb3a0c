"""The files of shared/data/awkward, and other ways to make the same slips."""

import re
from collections import Counter

import pytest

from archive.catalogue.loading import load_records
from archive.ingest.readers import read_sheets
from archive.models import Card, Case, FileItem, NameUse, Session, Tape
from archive.spreadsheets.sheet import HiddenRowCell
from authority.models import Entry, TermServed
from tests.support.factories import make_case, make_file_item
from tests.support.importing import CASE, all_cells, counts, errors, import_paths, import_rows

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]
HEADER = "全宗號,類型,屆別,案號,案由,議員,備註"


@pytest.fixture
def awkward(shared):
    return lambda name, **flags: import_paths(shared / "data/awkward" / name, publish=True, add_codes=True, **flags)


@pytest.fixture
def import_text(tmp_path):
    def run(*lines):
        (path := tmp_path / "rows.csv").write_text("\n".join(lines) + "\n")
        return import_paths(path)

    return run


def about(report, column):
    return " ".join(problem.message for problem in report.problems if problem.column == column)


def names():
    return [(use.role, use.written, use.entry and use.entry.name) for use in NameUse.objects.order_by("pk")]


def test_a_row_wider_than_the_header_is_an_error(awkward, import_text):
    report = awkward("row-too-wide.csv", skip_bad=True)
    assert [row for row, _column in errors(report)] == [2] and Case.objects.get().summary == "正常的一列"
    shifted_into_an_empty_cell = import_text(HEADER, "003,議事錄,9,1,撥款1,200元,林望晴,", "003,議事錄,9,2,乙案,,")
    assert [row for row, _column in errors(shifted_into_an_empty_cell)] == [2]
    assert counts(import_text(HEADER, "003,議事錄,9,1,甲案,,,", "003,議事錄,9,2,乙案,,,")) == (2, 0, 0, 0)


def test_a_marked_access_header_is_read(awkward):
    assert awkward("access-header.csv").accepted and not Card.objects.get().shown


def test_dates(awkward):
    report = awkward("future-year.csv")
    assert errors(report) == [(2, "時間起")] and report.problems[0].suggestion == "2002-02-18"
    assert "1915-08-05" in about(awkward("short-date.csv", dry_run=True), "時間起")
    assert errors(awkward("number-in-date-cell.xlsx")) == [(row, "時間起") for row in (2, 3, 4)]
    assert awkward("october-as-number.xlsx").accepted and awkward("date-with-zone.csv").accepted
    assert [case.date_start for case in Case.objects.order_by("pk")] == ["1991-10-00", "1991-10-00", "1991-04-08"]
    assert "January" in about(import_rows(CASE | {"時間起": "80.1"}), "時間起")
    assert errors(import_rows(CASE | {"入藏時間": "2994", "開放日期": "2994-01-01"})) == [(2, "入藏時間")]


def test_a_tape_of_56_hours(awkward):
    assert "Did you mean “00:56:45”?" in about(awkward("length-56-45.xlsx"), "片長") and Tape.objects.exists()


def test_identifiers_that_a_spreadsheet_took_for_numbers(awkward):
    assert errors(awkward("item-after-excel.csv")) == [(2, "館藏號"), (3, "館藏號")]
    awkward("item.csv")
    report = awkward("item-after-excel.csv")
    assert (
        errors(report) == [(2, "館藏號"), (3, "館藏號")] and "0030180162007, “測試檔案”" in report.problems[0].message
    )
    assert awkward("zero-width.csv").accepted and Case.objects.get().identifier == "JN0000001601"


def test_labels_give_the_roles(awkward):
    awkward("role-labels.csv")
    assert names() == [("member", "林望晴", "林望晴"), ("cosigner", "陳雲川", "陳雲川")] and Entry.objects.count() == 2
    import_rows(CASE | {"議員": "請願人：王小民、李小花\n提案人：林望晴", "相關議員": "陳雲川"})
    assert Case.objects.get(number=1).petitioners == "王小民，李小花" and Entry.objects.count() == 2


def test_text_that_is_not_one_name(awkward):
    report = awkward("not-one-name.csv")
    people = ["許望晴", "郭雲川", "黃遠山", "蔡晴川", "賴雲海", "周遠帆"]
    assert names() == [
        *(("member", n, n) for n in people),
        ("member", "中華民國98年7月", None),
        ("member", "王雲&#28810;", None),
    ]
    assert [problem.row for problem in report.problems if problem.column == "議員"] == [4, 5]
    assert Entry.objects.count() == 6


def test_the_roster_splits_names_that_are_run_together():
    row = CASE | {"議員": "陳菊林黃美玉"}
    assert "not the name of one person" in about(import_rows(row, dry_run=True), "議員")
    for name in ("陳菊", "林黃美玉"):
        TermServed.objects.create(
            entry=Entry.objects.create(name=name, council="001"), fonds_code="003", term_code="09"
        )
    assert about(import_rows(row), "議員") == "" and [entry for *_use, entry in names()] == ["陳菊", "林黃美玉"]


def test_a_separator_in_brackets_does_not_split(awkward):
    awkward("names-in-brackets.csv")
    assert names() == [("member", "王大同（國民黨，台北縣）", "王大同"), ("member", "李小華", "李小華")]


def test_characters(awkward, client):
    awkward("big5-c6a1.csv")
    assert [c for c in Case.objects.get().summary if c > "\ue000"] == ["\uf6b1", "\uf6b2"]
    awkward("radicals.csv")
    assert [entry.name for entry in Entry.objects.all()] == ["王民生"]
    assert [client.get("/api/v1/records/", {"q": word}).json()["count"] for word in ("西區", "民眾")] == [1, 1]


def test_sessions(awkward, client):
    report = awkward("sessions.csv")
    assert [case.book.split("-")[2] for case in Case.objects.order_by("number")] == ["03EA", "01OA", "00IA", "07OA"]
    assert [problem.row for problem in report.problems if problem.column == "大會別"] == [2, 3]
    assert Session.objects.get(code="01OA").title == "第一次定期會暨第三次臨時會"
    assert "Edit its title" in about(import_rows(CASE | {"大會別": "第7、8次定期會"}), "大會別")
    assert errors(import_rows(CASE | {"大會別": "第8屆第7次定期大會"})) == [(2, "大會別")]
    assert "第3,4,5次 臨時會" in client.get("/003/09/03EA/").text


def test_a_plain_session(awkward):
    awkward("session-aa.csv")
    import_rows(CASE | {"典藏號": "003-09-03AA-01-5-4-2-00001", "大會別": "第三次大會"})
    assert [case.book for case in Case.objects.all()] == ["003-09-03AA-01"] * 3
    assert counts(import_rows(*all_cells())) == (0, 0, 3, 0)


def test_the_official_system_s_files(awkward):
    assert awkward("official-download.csv").accepted and awkward("english-headers.csv").accepted
    taipei, provincial = all_cells()[::-1]
    assert (taipei["全宗號"], taipei["全宗名"], taipei["類名"]) == ("004c", "臺北市議會", "會議程序")
    assert (provincial["大會別"], provincial["時間起"], provincial["案由"]) == ("03OA", "1991-04-08", "測試案由")


def test_a_row_that_fills_an_official_access_column_is_never_published():
    headers = ("Secret", "SecretProcess", "AbstractMask", "Temp")
    item = {"DataType": "檔案", "Abstract": "函", "SystemId": "7"}
    rows = [item | {"StoreNo": f"003018016200{n}", header: "機密"} for n, header in enumerate(headers[:3])]
    rows.append(item | {"StoreNo": "0030180162009", "Temp": "1"})
    for _again in range(2):
        report = import_rows(*rows, publish=True, add_codes=True)
        assert [item.live for item in FileItem.objects.order_by("identifier")] == [False, False, False, True]
    assert "kept as a draft" in about(report, "Secret") and "Unknown column" in about(report, "SystemId")


def test_repeated_list_columns_thousands_and_an_english_footer(awkward, import_text):
    awkward("repeated-columns.csv")
    assert load_records([Case.objects.get().pk])[0].parts.tags == ("水利", "交通")
    lines = (
        "全宗號,類型,屆別,案號,案由,議員1,議員2",
        '003,議事錄,8,"1,024",甲案,林望晴,陳雲川',
        "Prepared by the secretariat",
        "Page 1 of 1",
    )
    assert counts(import_text(*lines)) == (1, 0, 0, 0) and Case.objects.filter(number=1024).exists()
    assert [written for _role, written, _entry in names()] == ["林望晴", "陳雲川"]


def test_what_is_stored_already_always_imports_back():
    make_case(
        date_start="3913-02-18", member=["提案人：林望晴 連署人：陳雲川", "王大同（國民黨", "台北縣）", "許望晴 郭雲川"]
    )
    for identifier in ("0030180162007", "30180162007", "3.01802E+10"):
        make_file_item(identifier=identifier, date="3913-00-00")
    assert counts(import_rows(*all_cells(), publish=True)) == (0, 0, 4, 0)
    report = import_rows(*(cells | {"備註": "已查"} for cells in all_cells()), publish=True)
    assert counts(report) == (0, 4, 0, 0) and "2002-02-18" in about(report, "時間起")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("strict-dates.xlsx", ["1991-05-00"] * 2 + ["00:56:45"] * 4),
        ("partial-dates.ods", ["1991-05-00"] * 6 + ["1991-00-00", "003-09-03", "80.10"]),
        ("inline-and-value.xlsx", ["12"]),
        ("hidden-row.xlsx", ["題名", "shown", "filtered out"]),
    ],
)
def test_a_cell_means_what_it_shows(shared, name, cells):
    read = [cell for sheet in read_sheets(shared / "data/awkward" / name) for row in sheet.rows for cell in row]
    assert read == cells and [cell for cell in read if isinstance(cell, HiddenRowCell)] == cells[2:] * (name[0] == "h")


@pytest.mark.corpus
def test_real_records_give_no_error_and_few_warnings(shared):
    report = import_paths(*sorted((shared / "data/records").rglob("*.xlsx")), add_codes=True, dry_run=True)
    warnings = [problem for problem in report.problems if "required field" not in problem.message]
    print(Counter(re.sub(r"“.*”|[\d-]+", "…", problem.message) for problem in warnings))
    assert counts(report) == (19_503, 0, 0, 0) and 0 < len(warnings) < 0.02 * 19_503
