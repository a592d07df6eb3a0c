import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse

from archive.exchange.sheets.code_tables import class_grid, code_grid
from archive.ingest.codes.loading import load_file
from archive.spreadsheets.writers.output import FORMATS
from codetables.book import codebook
from codetables.models import Classification, Code, Scheme, Table
from tests.support.factories import make_user
from tests.support.importing import rolled_back
from tests.support.workbooks import downloaded, records_in

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]
CLASSES = "類號,類名,綱號,綱名,目號,目名\n"


@pytest.fixture
def load(tmp_path):
    def load_text(text, **options):
        (path := tmp_path / "codes.csv").write_text(text)
        return load_file(path, path.name, **options)

    return load_text


def tables():
    return list(code_grid().rows), list(class_grid(Scheme.objects.all()).rows)


def paths(scheme):
    book = codebook()
    classes = Classification.objects.filter(scheme__name=scheme).order_by("pk")
    return [" / ".join(map(str, book.class_path(item.pk))) for item in classes]


@pytest.mark.parametrize("file_format", FORMATS)
def test_saved_tables_load_as_unchanged_and_into_another_site_as_the_same(tmp_path, file_format):
    files = [tmp_path / f"{name}.{file_format}" for name in ("codes", "classes")]
    with rolled_back():
        Code.objects.create(
            table=Table.LANGUAGE, code="007", name="=客語", aliases="客家話", retired=True, sort_order=9
        )
        scheme = Scheme.objects.create(name="雲朵分類表")
        top = Classification.objects.create(scheme=scheme, code="01", name="報告")
        for code, name in (("0", ""), ("0", "總目"), ("0", "雲朵市議會"), ("", "總目")):
            Classification.objects.create(scheme=scheme, parent=top, code=code, name=name, retired=not code)
        stored = tables()
        call_command("export_codes", files[0])
        call_command("export_classes", files[1])
        for path, rows in zip(files, stored, strict=True):
            outcome = load_file(path, path.name)
            assert (outcome.added, outcome.changed, outcome.problems, outcome.unchanged) == ([], [], [], len(rows) - 1)
    for path in files:
        call_command("import_codes", path)
    assert tables() == stored


def test_codes_are_added_reworded_and_retired_and_keep_their_zeros(load):
    outcome = load(
        "代碼表,代碼,名稱,停用\ninterpellation,D1,民政類質詢,\nterm,9,第9屆,\nterm,11,第十一屆,\nEdition,,複本,是\n"
    )
    assert (len(outcome.added), len(outcome.changed), outcome.problems) == (1, 3, [])
    book = codebook()
    assert book.name_of(Table.INTERPELLATION, "D1") == "民政類質詢"
    assert book.by_name(Table.TERM, "第9屆").code == "09"
    assert book.by_name(Table.EDITION, "複本").retired


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("語言表,,客語,,", "代碼表"),
        ("secrecy,,極極機密,,", "名稱"),
        ("secrecy,ordinary,普通,,是", "名稱"),
        ("interpellation,D1,財政質詢,,", "代碼"),
        ("interpellation,,環保質詢,,", "代碼"),
        ("term,甲,第甲屆,,", "代碼"),
        ("language,,德文,,", "名稱"),
        ("language,,,,", "名稱"),
        (f"language,,{'長' * 256},,", "名稱"),
        ("language,,客語,第一,", "排序"),
        ("language,,客語,,也許", "停用"),
    ],
)
def test_one_bad_row_is_named_and_keeps_the_whole_file_out(load, row, column):
    before = tables()
    outcome = load(f"代碼表,代碼,名稱,排序,停用\nlanguage,,德文,,\n{row}\n")
    assert [(problem.row, problem.column) for problem in outcome.problems] == [(3, column)]
    assert tables() == before


def test_classes_load_from_an_outline_under_a_title(load):
    outcome = load(
        f"雲朵市議會分類表\n\n{CLASSES}1,報告,,,,\n,,1,總綱,0,總目\n,,,,0,議會\n2,提案,1,民政,,\n", scheme="雲朵"
    )
    assert outcome.problems == []
    assert paths("雲朵") == [
        "1 報告",
        "1 報告 / 1 總綱",
        "1 報告 / 1 總綱 / 0 總目",
        "1 報告 / 1 總綱 / 0 議會",
        "2 提案",
        "2 提案 / 1 民政",
    ]


def test_a_loaded_table_names_the_classes_that_imports_left_nameless(load):
    load(f"{CLASSES}4,,3,,,\n", scheme="雲朵")
    assert len(load(f"{CLASSES}04,電文,3,賀電,,\n", scheme="雲朵").changed) == 2
    assert paths("雲朵") == ["4 電文", "4 電文 / 3 賀電"]


def test_the_command_refuses_other_files_and_classes_without_a_scheme(tmp_path, capsys):
    for text, cause in (("類號,類名,案由\n5,提案,甲\n", "No codes or classes"), (f"{CLASSES}1,報告,,,,\n", "--scheme")):
        (path := tmp_path / "a.csv").write_text(text)
        with pytest.raises(CommandError):
            call_command("import_codes", path)
        assert cause in capsys.readouterr().out


def test_a_cataloguer_checks_loads_and_saves_a_table_in_the_admin(client):
    client.force_login(make_user("建檔人員"))
    for button, loaded in (("check", False), ("load", True)):
        file = SimpleUploadedFile("語文.csv", "代碼表,名稱\n語文,客語\n".encode("cp950"))
        assert "語文：客語" in client.post(reverse("code_sheets"), {"file": file, button: ""}).text
        saved = records_in(downloaded(client.get(reverse("export_codes", args=["ods"]))), "ods")
        assert ("客語" in [row["名稱"] for row in saved]) is loaded
