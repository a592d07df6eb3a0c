import json

import pytest
from django.core.management import CommandError, call_command
from openpyxl import Workbook

from archive.names.roster.loading import import_roster
from authority.models import Entry, TermServed
from tests.support.factories import make_case
from tests.support.names import entry, linked, make_entry

pytestmark = pytest.mark.django_db


@pytest.fixture
def load(tmp_path, english):
    def load_lines(*lines, **options):
        path = tmp_path / "roster.csv"
        path.write_text("\n".join(lines))
        return import_roster(path, **options)

    return load_lines


def counts(report):
    return report.created, report.updated, report.unchanged


def test_the_real_roster_loads_once_and_its_names_link(shared, capsys):
    path = shared / "data" / "names" / "provincial-term-10.csv"
    call_command("import_names", path, "--json")
    assert json.loads(capsys.readouterr().out) == {"created": 79, "updated": 0, "unchanged": 0, "problems": []}
    assert counts(import_roster(path)) == (0, 0, 79)
    slip = entry("周鍚瑋")
    assert (slip.born, slip.council) == ("1958-00-00", "001")
    assert list(slip.terms.values_list("fonds_code", "term_code", "party")) == [("003", "10", "中國國民黨")]
    assert entry("林南生").terms.get().party == "無黨籍"
    assert linked(make_case(at="003/10/01OA", member=["周議員鍚瑋"])) == [slip.pk]


def test_rows_of_one_person_add_to_the_entry_that_linking_made(load):
    make_case(member=["黄聽雨"])
    report = load(
        "姓名,別名,生年,全宗號,屆別", "黃聽雨,黃雨生、黃小雨,民國19年,3,第九屆", "黃聽雨,,1930-04-08,002,1、2"
    )
    updated = Entry.objects.get()
    assert (counts(report), updated.born, updated.listed) == ((0, 1, 0), "1930-04-08", True)
    assert sorted(map(str, updated.terms.all())) == ["002-01", "002-02", "003-09"]
    variants = dict(updated.variants.values_list("name", "kind"))
    assert variants == {"黃聽雨": "character", "黃雨生": "alias", "黃小雨": "alias"}
    assert [revision.content["born"] for revision in updated.revisions.order_by("pk")] == ["", "1930-04-08"]


def test_namesakes_are_told_apart_by_birth_constituency_or_council(load):
    lines = ["姓名,生年,全宗號,屆別,選區", "林望晴,1930,003,9,", "林望晴,1950,003,10,", "林望晴,1930,005a,1,"]
    lines += ["高遠嵐,,003,9,雲朵縣", "高遠嵐,,003,9,晨曦縣"]
    assert counts(load(*lines)) == (5, 0, 0)
    assert counts(load(*lines)) == (0, 0, 5)
    (pk,) = linked(make_case(at="003/10/01OA", member=["林望晴"]))
    assert Entry.objects.get(pk=pk).born == "1950-00-00"


def test_a_row_that_fits_several_entries_is_refused(load):
    make_entry("林望晴", born="1930-00-00")
    make_entry("林望晴", born="1950-00-00")
    (problem,) = load("姓名,全宗號,屆別", "高遠嵐,003,9", "林望晴,003,9").problems
    assert (problem.row, problem.column, problem.level) == (3, "姓名", "error")
    assert (Entry.objects.count(), TermServed.objects.count()) == (2, 0)


def test_every_bad_cell_is_named_and_nothing_is_loaded(load):
    rows = [
        "高遠嵐,,,003,9",
        ",1930,,003,9",
        "林望晴,去年,,003,九十x",
        "黃聽雨,1950,1940,,",
        '"林望晴\n高遠嵐",,,,',
        f"{'長' * 300},,,,",
    ]
    report = load("姓名,生年,卒年,全宗號,屆別", *rows)
    places = [(problem.row, problem.column) for problem in report.problems]
    assert places == [(3, "姓名"), (4, "生年"), (4, "屆別"), (5, "卒年"), (6, "姓名"), (7, "姓名")]
    assert not report.accepted and not Entry.objects.exists()


def test_a_workbook_with_a_title_a_total_and_other_columns(tmp_path):
    book = Workbook()
    for row in (["雲朵縣議員名冊"], [], ["姓　名", "生年", "電話"], ["林 望晴", 1930, "0"], [], ["合計", 1]):
        book.active.append(row)
    book.save(tmp_path / "roster.xlsx")
    report = import_roster(tmp_path / "roster.xlsx")
    assert [(problem.row, problem.level) for problem in report.problems] == [(3, "warning"), (6, "warning")]
    assert list(Entry.objects.values_list("name", "born")) == [("林望晴", "1930-00-00")]


def test_a_dry_run_writes_nothing(load):
    assert counts(load("姓名", "林望晴", dry_run=True)) == (1, 0, 0)
    assert not Entry.objects.exists()


@pytest.mark.parametrize("content", [b"", "案由\n請修橋".encode(), "姓名\n".encode(), b"PK\x03\x04broken", None])
def test_the_command_refuses_what_is_no_roster(tmp_path, content):
    path = tmp_path / "roster.csv"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(CommandError, match="roster.csv"):
        call_command("import_names", path)
