"""Real files, from their bytes to the cells of their records."""

import os

import pytest
from django.core.management import CommandError, call_command

from archive.models import ImportFile
from tests.support.importing import CASE, all_cells, counts, errors, import_paths, import_rows, rolled_back, stock
from tests.support.workbooks import table_of, xlsx_bytes

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


def stated(cells, wanted):
    return {header: cells[header] for header in wanted}


def by_identifier():
    return {next(iter(cells.values())): cells for cells in all_cells()}


def test_all_ten_spellings_give_identical_records(shared):
    results = {}
    for path in sorted((shared / "data/spellings").iterdir()):
        with rolled_back():
            assert counts(import_paths(path)) == (3, 0, 0, 0), path.name
            results[path.name] = all_cells()
    assert len(results) == 10
    assert results == dict.fromkeys(results, results["clean.xlsx"])
    wanted = {
        "典藏號": "003-09-03OA-01-5-4-2-00002",
        "會次別": "12",
        "案由": "測試案二：請補助成功國小校舍；並增設圖書室案。",
        "時間起": "1991-05-00",
        "掃描號": "003-09-03OA-01-0013-0013",
        "議員": "乙二妹",
    }
    assert stated(results["clean.xlsx"][1], wanted) == wanted


def test_all_four_official_exports_import(shared):
    report = import_paths(*sorted((shared / "data/official-exports").iterdir()), add_codes=True)
    assert [(file.created, file.unchanged, file.rejected) for file in report.files] == [
        (2, 0, 0),
        (0, 2, 0),
        (10, 0, 0),
        (2, 0, 0),
    ]
    assert not [problem for problem in report.problems if "required" not in problem.message]
    records = by_identifier()
    provincial = {
        "類型": "議事錄",
        "全宗名": "臺灣省參議會",
        "大會別": "01OA",
        "會次別": "",
        "類號": "4",
        "案號": "00013",
        "案由": "國府主席賀電",
        "時間起": "1946-04-30",
        "時間迄": "1946-05-15",
    }
    assert stated(records["001-01-01OA-00-4-3-0-00013"], provincial) == provincial
    local = {
        "會次別": "06",
        "綱號": "5",
        "綱名": "農林",
        "目名": "農林業",
        "首頁次頁碼": "0115",
        "時間起": "1946-12-17",
        "主席": "黃朝琴",
        "議員": "郭國基",
        "機關": "農林處：處長：趙連芳",
        "影像序迄": "0116.jpg",
    }
    assert stated(records["001-01-02OA-00-6-5-0-00254"], local) == local


def test_the_standards_examples_keep_what_they_say(shared):
    import_paths(*sorted((shared / "data/examples").iterdir()), add_codes=True)
    records = by_identifier()
    for identifier, wanted in {
        "003-09-03OA-96-5-4-02-00001": {"期": "15", "文號": "民字第一六〇二號", "入藏時間": "1992-01-21", "關聯號": ""},
        "08-01OA05-D4-2": {
            "質詢別": "D4 農林質詢",
            "片長": "00:56:45",
            "影片格式": "MPEG2檔；WMV檔",
            "取得方式": "舊藏",
        },
        "0030180561011": {
            "節名": "參加各機關會議",
            "產生者": "台灣省議會",
            "人名": "蔡鴻文，謝東閔",
            "實體描述—數量": "2",
        },
    }.items():
        assert stated(records[identifier], wanted) == wanted


def test_spreadsheets_that_are_no_catalogues_are_refused_and_change_nothing(shared, capsys):
    before, paths = stock(), list((shared / "data/not-catalogues").iterdir())
    with pytest.raises(CommandError):
        call_command("import_records", *paths, "--add-codes", verbosity=0)
    assert capsys.readouterr().out.count("This is not a catalogue") == len(paths) == 2
    assert stock() == before


def test_the_terminal_gets_one_line_for_the_columns_that_share_a_problem(shared, capsys):
    call_command("import_records", shared / "data/examples/gazette.xlsx", "--dry-run")
    (line,) = [line for line in capsys.readouterr().out.splitlines() if "時間迄" in line]
    assert "row 2 › 時間起、時間迄、首頁次頁碼、末頁次頁碼: " in line


def test_a_file_that_breaks_off_after_good_rows_changes_nothing(shared, tmp_path):
    before, path = stock(), tmp_path / "cut.csv"
    path.write_bytes((shared / "data/official-exports/tlcda_meta_2023-03-21.csv").read_bytes()[:-20])
    (problem,) = import_paths(path, add_codes=True, skip_bad=True).problems
    assert "truncated" in problem.message
    assert stock() == before


def test_an_error_cell_refuses_its_row_instead_of_becoming_text(tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(xlsx_bytes(table_of([CASE | {"備註": "#REF!", "雜記": "#N/A"}])))
    report = import_paths(path)
    assert (errors(report), counts(report)) == ([(2, "備註")], (0, 0, 0, 1))


def test_several_sheets_import_together_and_a_hidden_one_is_reported(tmp_path):
    def add_sheets(first):
        for name, number in (("第二冊", "2"), ("舊稿", "3")):
            sheet = first.parent.create_sheet(name)
            for row in table_of([CASE | {"案號": number}]):
                sheet.append(row[::-1])
        sheet.sheet_state = "hidden"

    (path := tmp_path / "a.xlsx").write_bytes(xlsx_bytes(table_of([CASE]), add_sheets))
    report = import_paths(path)
    assert counts(report) == (2, 0, 0, 0)
    assert [problem.sheet for problem in report.problems if "hidden" in problem.message] == ["舊稿"]


def test_numbers_that_a_program_saved_as_decimals_are_the_same_codes():
    numbers = {
        "全宗號": "3",
        "屆別": "9",
        "大會別": "3",
        "冊(卷)號": "1",
        "類號": "5",
        "綱號": "4",
        "目號": "2",
        "案號": "1",
    }
    import_rows(CASE | {header: f"{text}.0" for header, text in numbers.items()} | {"綱號": "4E+00"}, add_codes=True)
    assert list(by_identifier()) == ["003-09-03OA-01-5-4-2-00001"]


@pytest.mark.parametrize("text", ["NaN", "n/a", "#DIV/0!"])
def test_a_missing_value_does_not_become_a_class(text):
    assert errors(import_rows(CASE | {"類號": text}, add_codes=True)) == [(2, "類號")]


def test_a_nul_character_is_an_error_that_can_itself_be_stored():
    rows = [CASE, CASE | {"案號": "2", "類名": "提\0案", "備\0註": "甲"}, CASE | {"案號": "3", "屆別": "9\0"}]
    report = import_rows(*rows, add_codes=True, skip_bad=True)
    assert set(errors(report)) == {(3, "類名"), (4, "屆別")}
    assert counts(report) == (1, 0, 0, 2)
    assert "\\x00" not in repr(list(ImportFile.objects.values()))


def test_a_file_whose_name_is_in_big5_imports_under_its_name(shared, tmp_path):
    (tmp_path / os.fsdecode("第九屆.csv".encode("cp950"))).write_bytes(
        (shared / "data/spellings/big5.csv").read_bytes()
    )
    call_command("import_records", tmp_path, verbosity=0)
    assert ImportFile.objects.get(created=3).name == str(tmp_path / "第九屆.csv")
