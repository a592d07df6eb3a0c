import pytest
from django.contrib.auth.models import Group
from wagtail.models import GroupPagePermission, Page

from archive import access
from archive.catalogue.tree import tree
from archive.models import Case, FileItem, Fonds, Import, Tape
from codetables.book import codebook
from tests.support.factories import make_case, make_fonds, make_user
from tests.support.importing import CASE, all_cells, counts, errors, import_paths, import_rows, stock

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]
FIRST = "003-09-03OA-01-0-0-0-00001"


@pytest.mark.django_db(transaction=True)
@pytest.mark.corpus
def test_real_records_import_once_and_keep_or_get_their_identifiers(shared):
    paths = [shared / "data/records" / name for name in ("local-councils.xlsx", "tainan/900t-04-02OA.xlsx")]
    created = import_paths(*paths, add_codes=True, publish=True).total("created")
    assert created == access.public_cards().count() > 6_828
    assert Case.objects.get(identifier="024c-17-18-050600-0010").summary.startswith("花蓮縣政府")
    assert Case.objects.get(identifier="900t-04-02OA-00-050300-00001").date_start == "2023-11-30"
    assert counts(import_paths(*paths, add_codes=True, publish=True)) == (0, 0, created, 0)
    assert not any(Page.find_problems())


def test_the_standards_examples_import_with_warnings_for_their_slips(shared):
    report = import_paths(*sorted((shared / "data/examples").iterdir()), add_codes=True, publish=True)
    assert counts(report) == (4, 0, 0, 0)
    tape = Tape.objects.get(identifier="08-01OA05-D4-2")
    assert [len(segment.members) for segment in tape.segment_list] == [1, 3]
    assert {problem.column for problem in report.problems if problem.file == "tape.xlsx"} == {
        "影帶編號",
        "大會別",
        "質詢別",
    }
    gazette = Case.objects.get()
    assert (gazette.identifier, gazette.scan_number) == ("003-09-03OA-96-5-4-02-00001", "0-09-0-04-1901")
    assert tree().place_of(FileItem.objects.first()).level.title == "總務"


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("時間起", "1991-02-30"),
        ("屆別", "甲"),
        ("屆別", ""),
        ("大會別", "03OA 第四次大會"),
        ("類型", "相片"),
        ("類型", "0 議事錄"),
        ("案由", ""),
        ("案由", "有\0字"),
        ("案號", "0"),
        ("全宗號", "777"),
        ("全宗名", "臺灣省參議會"),
        ("保存狀況", "良子"),
        ("JPG檔使用限制", "公開"),
        ("類號", "9"),
        ("主題", "長" * 101),
    ],
)
def test_one_bad_cell_refuses_the_file_and_is_named(column, text):
    before = stock()
    report = import_rows(CASE, CASE | {"案號": 2, column: text}, publish=True)
    assert errors(report) == [(3, column)]
    assert (report.accepted, counts(report)) == (False, (0, 0, 0, 1))
    assert stock() == before


def test_values_out_of_order_are_errors():
    row = CASE | {"時間起": "80/5/1", "時間迄": "80/4/1", "首頁": 9, "末頁": 8}
    assert errors(import_rows(row)) == [(2, "時間迄"), (2, "末頁")]


def test_skip_bad_imports_the_rest():
    assert counts(import_rows(CASE, CASE | {"案號": 2, "屆別": "甲"}, skip_bad=True)) == (1, 0, 0, 1)


def test_a_dry_run_writes_nothing_and_shows_each_change():
    import_rows(CASE, publish=True)
    before = stock()
    rows = [CASE | {"案由": "新案由", "議員": "甲一郎"}, CASE | {"屆別": 10, "類號": 7, "類名": "新類"}]
    report = import_rows(*rows, dry_run=True, add_codes=True)
    file = report.files[0]
    assert (counts(report), report.import_id, stock()) == ((1, 1, 0, 0), None, before)
    assert file.changes[0].fields == [("案由", CASE["案由"], "新案由"), ("議員", "", "甲一郎")]
    assert (file.new_codes, file.new_names) == (["臺灣省議會：7 新類"], ["甲一郎"])


def test_an_import_asserts_nothing_that_its_file_did_not_say():
    report = import_rows(CASE)
    said = {header for header, text in all_cells()[0].items() if text}
    assert not said & {"保存狀況", "版本", "取得方式", "典藏地", "語文", "來源"}
    assert "保存狀況" in {problem.column for problem in report.problems}


def test_a_missing_column_leaves_its_field_and_an_empty_cell_clears_it_except_for_access():
    full = {
        "備註": "缺頁",
        "文號": "甲字1號",
        "會次別": 5,
        "機密等級": "機密",
        "開放日期": "2030-01-01",
        "JPG檔使用限制": "限閱",
    }
    import_rows(CASE | full, publish=True)
    update = {"典藏號": FIRST, "文號": "", "機密等級": "", "開放日期": "", "JPG檔使用限制": ""}
    assert counts(import_rows(update, publish=True)) == (0, 1, 0, 0)
    cells = all_cells()[0]
    assert [cells[header] for header in full] == ["缺頁", "", "05", "機密", "2030-01-01", "限閱"]


def test_without_publish_a_change_is_a_pending_edit_and_repeats_as_unchanged():
    import_rows(CASE, publish=True)
    assert counts(import_rows(CASE | {"案由": "新案由"})) == (0, 1, 0, 0)
    assert (Case.objects.get().summary, Case.objects.get().latest_revision.content["summary"]) == (
        CASE["案由"],
        "新案由",
    )
    assert counts(import_rows(CASE | {"案由": "新案由"})) == (0, 0, 1, 0)
    assert counts(import_rows(CASE | {"案由": "新案由"}, publish=True)) == (0, 1, 0, 0)
    assert (Case.objects.get().summary, Case.objects.get().has_unpublished_changes) == ("新案由", False)


def test_a_publishing_import_keeps_someone_elses_pending_edit_pending():
    case = make_case()
    case.notes = "尚未審核"
    case.save_revision(make_user())
    import_rows({"典藏號": case.identifier, "案由": "新案由"}, publish=True)
    stored = Case.objects.get()
    draft = stored.get_latest_revision_as_object()
    assert (stored.summary, stored.notes, draft.summary, draft.notes) == ("新案由", "", "新案由", "尚未審核")


def test_publish_brings_out_drafts_but_never_withdrawn_records():
    import_rows(CASE, CASE | {"案號": 2})
    assert not access.public_cards().exists()
    assert counts(import_rows(CASE, CASE | {"案號": 2}, publish=True)) == (0, 2, 0, 0)
    Case.objects.get(number=2).unpublish()
    import_rows(CASE | {"案號": 2, "案由": "改"}, publish=True)
    assert [card.identifier for card in access.public_cards()] == [FIRST]


def test_only_a_publishing_import_moves_a_published_record():
    import_rows(CASE, publish=True)
    assert errors(import_rows({"典藏號": FIRST, "會次別": 5})) == [(2, "屆別")]
    import_rows({"典藏號": FIRST, "會次別": 5}, publish=True)
    assert Case.objects.get().url_path.endswith(f"/003/09/03OA/05/{FIRST}/")
    assert stock()["records"][0]["會次別"] == "05"


def test_the_same_identifier_twice_is_an_error():
    assert errors(import_rows(CASE, CASE | {"案由": "另一案"})) == [(3, "典藏號")]


def test_a_generated_identifier_that_is_taken_names_the_other_record():
    make_case(identifier=FIRST, number=40, summary="先到的案")
    assert "先到的案" in import_rows(CASE).problems[0].message


def test_cases_without_a_number_get_the_next_and_are_not_added_twice():
    make_case(number=7)
    rows = [CASE | {"案號": ""}, CASE | {"案號": ""}, CASE | {"案號": 9, "案由": "第九案"}]
    assert counts(import_rows(*rows)) == (3, 0, 0, 0)
    assert sorted(Case.objects.values_list("number", flat=True)) == [7, 9, 10, 11]
    again = import_rows(*rows)
    assert counts(again) == (0, 0, 3, 0)
    assert [problem.row for problem in again.problems if "repeats" in problem.message] == [2, 3]


def test_place_and_class_come_from_the_identifier():
    import_rows({"典藏號": "003-02-020A-04-5-4-02-00381", "類型": "公報", "案由": "案"})
    cells = all_cells()[0]
    assert [cells[name] for name in ("典藏號", "屆別", "大會別", "冊(卷)號", "目名", "案號")] == [
        *("003-02-02OA-04-5-4-02-00381", "02", "02OA", "04", "議員報告案", "00381")
    ]


def test_siblings_that_share_a_code_are_told_apart_by_name_or_not_at_all():
    path = {"類號": 1, "類名": "報告", "綱號": 1, "綱名": "總綱", "目號": 0}
    import_rows(CASE | path | {"目名": "總目"}, CASE | path | {"目名": "臺灣省參議會", "案號": 2}, add_codes=True)
    report = import_rows(CASE | path | {"案號": 3})
    assert [codebook().classes[case.classification_id].name for case in Case.objects.all()] == [
        "總目",
        "臺灣省參議會",
        "總綱",
    ]
    assert "目號" in {problem.column for problem in report.problems}


def test_a_new_fonds_is_held_by_its_own_council_and_uses_the_local_scheme():
    import_rows(CASE | {"全宗號": "5a", "全宗名": "雲朵縣議會", "類號": 5, "綱號": 3, "目號": 1}, add_codes=True)
    assert Case.objects.get().identifier == "005a-09-03OA-01-050301-00001"
    assert Fonds.objects.get(code="005a").holder == "雲朵縣議會"


def test_an_unknown_column_is_reported_with_the_nearest_name():
    problem = next(p for p in import_rows(CASE | {"相關議圓": "甲"}).problems if p.column == "相關議圓")
    assert (problem.level, problem.suggestion) == ("warning", "相關議員")


def test_markup_in_a_legacy_title_becomes_plain_text():
    import_rows({"典藏序號": FIRST, "資料類型": "議事錄", "內容摘要": '<span class="hit">堤防</span>&amp;水門 1<2'})
    assert Case.objects.get().summary == "堤防&水門 1<2"


def test_someone_limited_to_one_fonds_neither_writes_nor_reads_another():
    hidden = make_case(live=False, summary="別人的草稿")
    group, user = Group.objects.create(name="雲朵"), make_user()
    user.groups.add(group)
    GroupPagePermission.objects.create(group=group, page=make_fonds("900"), permission_type="add")
    report = import_rows(CASE | {"案號": 5}, {"典藏號": hidden.identifier, "案由": "改"}, user=user)
    assert counts(report) == (0, 0, 0, 2)
    assert "別人的草稿" not in str(report.as_json())
    assert counts(import_rows(CASE | {"全宗號": "900"}, user=user, publish=True)) == (0, 0, 0, 1)
    assert counts(import_rows(CASE | {"全宗號": "900"}, user=user)) == (1, 0, 0, 0)
    assert Import.objects.filter(user=user).count() == 3
