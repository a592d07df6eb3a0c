"""Nothing closed opens unless a reviewer chose it."""

import datetime
import io
import json
from importlib import import_module

import pytest
from django.apps import apps
from django.core.management import call_command
from django.test import Client
from django.urls import reverse
from wagtail.models import PageLogEntry

from archive import jobs
from archive.catalogue.tree import tree
from archive.editing import openings
from archive.ingest.undo import recover
from archive.models import Card, Hold, ImportFile, Job, Level, Scan, Video, WaitingFile
from codetables.book import codebook
from codetables.models import Classification, Code
from tests.support.crawling import body_of, text_of
from tests.support.entry_form import Form
from tests.support.factories import make_case, make_level, make_tape
from tests.support.importing import CASE, counts, import_paths, import_rows
from tests.support.media_samples import BOOK, attach, attach_pages, film, picture
from tests.support.opening import (
    confirm_import,
    dry_run,
    exported,
    imported,
    pages_shown,
    send_again,
    ticks_on,
    upload_files,
)
from tests.support.reviewing import act, card, edit, public_ids, signed_in, stored

pytestmark = pytest.mark.django_db
SECRET = {"secrecy": "confidential"}


def openings_logged():
    return list(PageLogEntry.objects.filter(action="yishi.open").values_list("page_id", "user_id"))


def test_bulk_approval_sets_a_declassification_apart_until_it_is_ticked(cataloguer, reviewer):
    secret, plain = make_case(**SECRET), make_case()
    edit(secret, cataloguer.user, secrecy="ordinary")
    edit(plain, cataloguer.user, notes="已核對")
    act(cataloguer, "submit", [secret, plain])
    page = reviewer.get(reverse("review_approve"))
    assert "機密等級：機密 → <strong>普通" in page.text and "仍然有效" not in page.text
    compare = reverse("wagtailadmin_pages:revisions_compare", args=[secret.pk, "live", "latest"])
    assert "機密等級：機密 → 普通" in reviewer.get(compare).text
    assert "未經勾選" in act(reviewer, "approve", {}).text
    assert (public_ids(), stored(plain).notes, card(secret).review) == ({plain.pk}, "已核對", "submitted")
    act(reviewer, "approve", {}, open=ticks_on(page))
    assert secret.pk in public_ids() and openings_logged() == [(secret.pk, reviewer.user.pk)]
    lines = reviewer.get(reverse("change_log"), {"subject": "openings"}).context["lines"]
    assert [line.entry.message for line in lines] == ["已開放：機密等級：機密 → 普通"]


def test_a_tick_holds_only_for_the_change_that_was_named(cataloguer, reviewer):
    case = make_case(jpg_restriction="closed")
    edit(case, cataloguer.user, jpg_restriction="readers")
    ticks = ticks_on(reviewer.get(reverse("review_approve")))
    edit(case, cataloguer.user, jpg_restriction="open")
    act(reviewer, "approve", [case], unsubmitted="on", open=ticks)
    assert ticks and card(case).restriction == "closed"


def test_a_job_carries_its_ticks_and_asks_for_the_right_again(reviewer, monkeypatch):
    monkeypatch.setattr(openings, "MOST_LISTED", 2)
    cases, change = [make_case(**SECRET) for _ in range(11)], {"secrecy": "ordinary", "publish": "on"}
    asked = act(reviewer, "change", {}, **change)
    assert len(ticks := ticks_on(asked)) == 3 and public_ids() == set()
    act(reviewer, "change", {}, **change, openings_shown="yes", open=ticks[1:])
    assert public_ids() == {case.pk for case in cases[1:]}
    reviewer.post(reverse("review_change"), {**change, "openings_shown": "yes", "open": ticks})
    reviewer.user.groups.set(signed_in("建檔人員").user.groups.all())
    jobs.run_pending()
    assert cases[0].pk not in public_ids()


@pytest.mark.parametrize(
    ("before", "typed"),
    [
        (SECRET, {"secrecy": "ordinary"}),
        ({"jpg_restriction": "readers"}, {"jpg_restriction": "no_print"}),
        ({}, {"tiff_restriction": "open"}),
        ({"opens_on": datetime.date(2999, 1, 1)}, {"opens_on": ""}),
        ({"closes_on": datetime.date(2001, 1, 1)}, {"closes_on": "2099-01-01"}),
    ],
)
def test_the_form_asks_before_it_opens_and_keeps_what_was_typed(reviewer, before, typed):
    case = make_case(**before)
    form = Form.of(reviewer, case)
    asked = form.post("publish", notes="兩行\r\n備註", **typed)
    assert len(ticks_on(asked)) == 1 and not card(case).has_pending_edit
    assert send_again(reviewer, form.address, asked, tick=False).status_code == 200 and stored(case).notes == ""
    assert send_again(reviewer, form.address, asked).status_code == 302
    assert stored(case).notes == "兩行\n備註" and len(openings_logged()) == 1


def test_restoring_a_revision_and_approving_alone_ask_too(cataloguer, reviewer):
    case = make_case()
    edit(case, reviewer.user, **SECRET).publish()
    restore = reverse("wagtailadmin_pages:revisions_revert", args=[case.pk, stored(case).revisions.earliest("pk").pk])
    assert ticks_on(reviewer.get(restore)) and not ticks_on(cataloguer.get(restore))
    assert "機密 → <strong>普通" in cataloguer.get(restore).text
    Form(cataloguer, cataloguer.get(restore)).send("submit")
    step = stored(case).current_workflow_task_state
    approve = reverse("wagtailadmin_pages:workflow_action", args=[case.pk, "approve", step.pk])
    asked = reviewer.post(approve)
    assert (public_ids(), card(case).review) == (set(), "submitted")
    send_again(reviewer, approve, asked)
    assert public_ids() == {case.pk}


def test_leaving_a_closed_level_and_widening_a_levels_dates_are_openings(reviewer):
    case, level = make_case(), make_level()
    Form.of(reviewer, level).send("publish", opens_on="2999-01-01")
    elsewhere = {"fonds": "003", "term": "9", "session": "04OA", "sitting": "", "publish": "on"}
    assert "上層的開放日期" in act(reviewer, "move", [case], **elsewhere).text
    act(reviewer, "move", [case], **elsewhere, openings_shown="yes")
    form = Form.of(reviewer, level)
    asked = form.post("publish", opens_on="")
    assert public_ids() == set()
    send_again(reviewer, form.address, asked)
    assert public_ids() == {case.pk}


def test_a_row_exported_before_a_change_is_held_back(reviewer):
    row = exported(case := make_case())
    Form.of(reviewer, case).send("publish", **SECRET)
    report = import_rows(row | {"備註": "新註"}, publish=True)
    assert counts(report) == (0, 0, 0, 1) and public_ids() == set()
    assert all(text in report.problems[0].message for text in ("chen", "機密等級：普通 → 機密"))
    assert import_rows(row, publish=True, overwrite=True).as_json()["opened"] == [
        {"identifier": case.identifier, "title": case.title, "what": "機密等級", "before": "機密", "after": "普通"}
    ]


def test_a_row_is_stale_after_a_pending_edit_and_after_its_approval(cataloguer, reviewer):
    first = exported(case := make_case())
    edit(case, cataloguer.user, notes="同事的")
    second = exported(case)
    assert counts(import_rows(first | {"備註": "我的"})) == (0, 0, 0, 1)
    act(reviewer, "approve", [case], unsubmitted="on")
    assert counts(import_rows(second | {"案由": "改過"})) == (0, 0, 0, 1)
    assert counts(import_rows(second | {"案由": "改過", "紀錄版本": ""})) == (0, 1, 0, 0)


def test_mending_a_sheet_is_not_stale_but_a_colleagues_copy_is(cataloguer, reviewer):
    row = exported(case := make_case())
    for note in ("一", "二", "三"):
        assert counts(import_rows(row | {"備註": note}, user=cataloguer.user)) == (0, 1, 0, 0)
        act(reviewer, "approve", [case], unsubmitted="on")
    assert counts(import_rows(row | {"備註": "四"}, user=reviewer.user)) == (0, 0, 0, 1)


def test_a_form_opened_before_a_colleagues_change_is_held_back_and_loses_neither(reviewer):
    case = make_case()
    mine = Form.of(reviewer, case)
    Form.of(signed_in("審核人員", username="colleague"), case).send("publish", **SECRET)
    again = mine.refused("publish", notes="我打的")
    assert all(text in again.text for text in ("colleague", "機密等級：普通 → 機密"))
    assert (again["notes"], again["secrecy"], stored(case).notes) == ("我打的", "confidential", "")
    again.send("publish")
    assert (stored(case).notes, public_ids()) == ("我打的", set())


def test_a_form_opened_before_a_withdrawal_does_not_publish_unasked(reviewer):
    form = Form.of(reviewer, case := make_case())
    act(reviewer, "withdraw", [case])
    assert "撤下" in form.refused("publish").text and public_ids() == set()


def test_a_publishing_import_opens_only_the_ticked_rows(reviewer):
    cases = [make_case(**SECRET), make_case(**SECRET)]
    page = dry_run(reviewer, *({"典藏號": case.identifier, "機密等級": "普通"} for case in cases), publish="on")
    confirm_import(reviewer, ticks_on(page)[:1])
    assert public_ids() == {cases[0].pk} and card(cases[1]).has_pending_edit
    assert [item["row"] for item in ImportFile.objects.get().problems if "未經勾選" in item["message"]] == [3]


def test_two_quick_undos_do_not_take_back_an_approved_classification(cataloguer, reviewer):
    case = make_case()
    first = imported(cataloguer, {"典藏號": case.identifier, "機密等級": "機密"})
    act(reviewer, "approve", [case], unsubmitted="on")
    second = imported(cataloguer, {"典藏號": case.identifier, "備註": "另一筆修改"})
    for run in (second, first):
        cataloguer.post(reverse("import_undo", args=[run.pk]))
    jobs.run_pending()
    assert (public_ids(), Job.objects.latest("pk").state) == (set(), "failed")
    undo = reverse("import_undo", args=[first.pk])
    reviewer.post(undo, {"open": ticks_on(reviewer.get(undo))})
    jobs.run_pending()
    assert public_ids() == {case.pk}


def test_an_undo_that_was_cut_short_gains_no_rights(reviewer):
    case = make_case()
    run = imported(reviewer, {"典藏號": case.identifier, "機密等級": "機密"}, publish="on")
    reviewer.post(reverse("import_undo", args=[run.pk]))
    run.files.update(state=ImportFile.State.UNDOING)
    recover()
    assert public_ids() == set()


def test_the_undo_command_lists_what_it_opened():
    case = make_case()
    run = import_rows({"典藏號": case.identifier, "JPG檔使用限制": "不開放"}, publish=True).import_id
    call_command("undo_import", run, "--json", stdout=(output := io.StringIO()))
    assert [(item["before"], item["after"]) for item in json.loads(output.getvalue())["opened"]] == [("不開放", "開放")]


@pytest.mark.parametrize("withdrawn", [True, False])
@pytest.mark.parametrize("typed", [{"first_page": "7", "last_page": "7"}, {"secrecy": "ordinary"}, {"volume": "2"}])
def test_a_page_stays_closed_until_a_reviewer_approves_its_case(cataloguer, reviewer, withdrawn, typed):
    make_case(first_page=4, last_page=5)
    secret = make_case(first_page=5, last_page=5, live=withdrawn, **SECRET)
    act(reviewer, "withdraw", [secret])
    attach_pages(4, 5)
    Form.of(cataloguer, secret).send("submit", **typed)
    assert pages_shown() == [4]
    act(reviewer, "approve", [secret])
    assert pages_shown() == [4]
    act(reviewer, "approve", [secret], open=ticks_on(reviewer.get(reverse("review_approve"))))
    assert pages_shown() == [4, 5] and not Hold.objects.exists()


def test_mending_the_pages_of_an_ordinary_draft_needs_no_tick(cataloguer, reviewer):
    make_case(first_page=4, last_page=5)
    draft = make_case(first_page=5, last_page=5, live=False)
    attach_pages(4, 5, 6)
    Form.of(cataloguer, draft).send("submit", first_page="6", last_page="6")
    act(reviewer, "approve", [draft])
    assert pages_shown() == [4, 5, 6] and draft.pk not in dict(openings_logged())


def test_a_public_case_that_takes_on_uncatalogued_pages_opens_them(reviewer):
    case = make_case(first_page=4, last_page=4)
    attach_pages(4, 5, 6)
    assert "第 5–6 頁" in Form.of(reviewer, case).post("publish", last_page="9").text and pages_shown() == [4]


def test_deleting_a_closed_case_from_a_public_page_is_an_opening(cataloguer, administrator):
    make_case(first_page=5, last_page=5)
    attach_pages(5)
    run = imported(cataloguer, CASE | {"案號": "2", "首頁次頁碼": "5", "末頁次頁碼": "5", "機密等級": "機密"})
    secret = Card.objects.get(live=False)
    assert "第 5 頁" in cataloguer.get(undo := reverse("import_undo", args=[run.pk])).text
    cataloguer.post(undo)
    assert ticks_on(administrator.get(reverse("review_delete")))
    act(administrator, "delete", [secret])
    asked = administrator.post(delete := reverse("wagtailadmin_pages:delete", args=[secret.pk]))
    assert pages_shown() == []
    send_again(administrator, delete, asked)
    assert pages_shown() == [5]


def test_a_cataloguer_cannot_lift_the_dates_of_a_draft_level(cataloguer):
    make_case(first_page=5, last_page=5)
    make_case("003/09/03OA/05", first_page=5, last_page=5, live=False)
    attach_pages(5)
    for day in ("2999-01-01", ""):
        Form.of(cataloguer, make_level("003/09/03OA/05")).send(opens_on=day)
        assert pages_shown() == []


def test_a_cataloguers_files_for_public_records_wait_for_a_reviewer(cataloguer, reviewer):
    case, tape = make_case(first_page=1, last_page=2), make_tape(video_restriction="open")
    make_case(first_page=3, last_page=3, live=False)
    files = {f"{BOOK}-000{page}.tif": picture(mark=page) for page in (1, 2, 3)} | {
        f"{tape.identifier}.mp4": film("mp4")
    }
    assert "3 個檔案屬於已發布的紀錄" in upload_files(cataloguer, files).text
    jobs.run_pending()
    assert (pages_shown(), Scan.objects.get().page, Video.objects.count()) == ([], 3, 0)
    first, second = WaitingFile.objects.filter(tape=None).order_by("page")
    video, desk = WaitingFile.objects.get(tape=tape), reverse("media_waiting")
    assert desk in reviewer.get("/admin/").text and case.identifier in reviewer.get(desk).text
    assert reviewer.get(reverse("media_waiting_file", args=[first.pk]))["Content-Type"] == "image/jpeg"
    for stranger in (cataloguer, signed_in("審核人員", fonds="001")):
        stranger.post(desk, {"file": [first.pk]})
        assert stranger.get(reverse("media_waiting_file", args=[first.pk])).status_code == 404
    reviewer.post(desk, {"file": [second.pk], "refuse": ""})
    reviewer.post(desk, {"file": [first.pk, second.pk, video.pk]})
    jobs.run_pending()
    assert (pages_shown(), Video.objects.get().state, WaitingFile.objects.count()) == ([1], "ready", 0)
    assert sorted(openings_logged()) == [(case.pk, reviewer.user.pk), (tape.pk, reviewer.user.pk)]


def test_replacing_a_master_needs_its_permission_and_is_logged(cataloguer, reviewer):
    case = make_case(first_page=1, last_page=1)
    attach({f"{BOOK}-0001.jpg": picture(mode="L", format="JPEG")})
    assert "沒有取代原始檔的權限" in upload_files(cataloguer, {f"{BOOK}-0001.tif": picture()}).text
    assert Scan.objects.get().master.media_type == "image/jpeg"
    upload_files(reviewer, {f"{BOOK}-0001.tif": picture()})
    assert "0001.jpg" in PageLogEntry.objects.get(page=case, action="yishi.replace_file", user=reviewer.user).message


def test_the_standard_names_keep_their_meaning_however_they_are_reworded():
    local, codes = signed_in("建檔人員", fonds="001"), Code.objects.filter(table="secrecy")

    def rename(code, name):
        address = reverse("wagtailsnippets_codetables_code:edit", args=[codes.get(code=code).pk])
        return local.post(address, {"name": name, "sort_order": 0}).status_code

    assert [rename("confidential", "暫名"), rename("ordinary", "機密")] == [302, 200]
    codes.filter(code="ordinary").update(name="機密")  # As release 1.0.0 let it be stored.
    codes.filter(code="confidential").update(name="普通")
    codebook.touch()
    import_rows(CASE | {"機密等級": "機密"}, publish=True)
    assert public_ids() == set() and exported(Card.objects.get())["機密等級"] == "機密"


def test_staff_of_one_fonds_cannot_change_the_classes_of_another(cataloguer):
    item, local = Classification.objects.get(name="議員報告案"), signed_in("建檔人員", fonds="001")
    before, names = list(Classification.objects.values()), "wagtailsnippets_codetables_classification"
    form = {"scheme": item.scheme_id, "parent": item.parent_id, "code": "2", "name": "改名"}
    for address in (
        reverse(f"{names}:add"),
        *(reverse(f"{names}:{view}", args=[item.pk]) for view in ("edit", "delete")),
    ):
        local.post(address, form)
    imported(local, CASE | {"全宗號": "001", "類號": "9", "類名": "新類"}, add_codes="on")
    sheet = io.BytesIO(f"分類表,類號,類名\n{item.scheme.name},8,新類\n".encode())
    sheet.name = "classes.csv"
    assert "無權編輯的全宗" in local.post(reverse("code_sheets"), {"file": sheet, "load": ""}).text
    assert list(Classification.objects.values()) == before
    assert cataloguer.post(reverse(f"{names}:edit", args=[item.pk]), form).status_code == 302


def test_a_draft_levels_description_does_not_come_out_with_its_first_record(cataloguer, reviewer, client):
    draft, level = make_case(live=False), make_level()
    Form.of(cataloguer, level).send(description="祕辛")
    act(reviewer, "approve", [draft], unsubmitted="on")
    page = client.get("/003/09/03OA/")
    assert page.status_code == 200 and "祕辛" not in page.text
    Form.of(reviewer, level).send("publish")
    assert "祕辛" in client.get("/003/09/03OA/").text


def test_a_level_that_holds_only_hidden_records_is_not_public(reviewer, client):
    def public():
        return [client.get(address).status_code == 200 for address in ("/003/", "/003/09/03OA/", "/003/09/04OA/")]

    make_case(**SECRET)
    assert public() == [False, False, False] and "/003/" not in client.get("/").text
    other = make_case("003/09/04OA")
    assert public() == [True, False, True]
    act(reviewer, "withdraw", [other])
    assert public() == [False, False, False]
    Form.of(reviewer, make_level()).send("publish")
    assert public() == [True, True, False] and not Level.objects.get(pk=make_level().pk).published_by_records


def test_an_upgrade_finds_the_levels_that_came_out_with_their_records(reviewer, client):
    make_case(**SECRET), make_case("003/09/04OA", **SECRET)
    Form.of(reviewer, make_level("003/09/04OA")).send("publish")
    Level.objects.update(published_by_records=False)  # As release 1.0.0 stored them.
    tree.touch()
    assert client.get("/003/09/03OA/").status_code == 200
    import_module("archive.migrations.0011_levels_published_by_records").mark_levels(apps, None)
    assert [client.get(f"/003/09/{session}/").status_code for session in ("03OA", "04OA")] == [404, 200]


def test_no_chooser_names_a_hidden_record_or_its_subjects():
    case, local = make_case(summary="祕辛案", tags=["藏鏡"], **SECRET), signed_in("審核人員", fonds="001")
    for address in (
        f"/admin/choose-page/chosen-multiple/?id=%2B{case.pk}",
        "/admin/tag-autocomplete/taggit/tag/?term=藏",
        "/admin/tag-autocomplete/?term=藏",
    ):
        text = local.get(address).content.decode("unicode_escape") + local.get(address).text
        assert "祕辛" not in text and "藏鏡" not in text


@pytest.mark.parametrize("header", ["密級", "是否公開", "JPG限制", "Security level", "等級", ""])
def test_a_column_that_looks_like_an_access_field_refuses_the_file(header):
    report = import_rows(CASE | {header: "機密"}, publish=True, skip_bad=True)
    assert not report.accepted and not Card.objects.exists() and header in report.problems[0].message


def test_a_header_marked_as_required_is_read(shared):
    assert counts(import_paths(shared / "data/awkward/access-header.csv", publish=True)) == (1, 0, 0, 0)
    assert Card.objects.get().secrecy == "confidential"


@pytest.mark.parametrize(
    ("rule", "anyone", "reader", "copied"),
    [
        ("open", True, True, True),
        ("no_print", True, True, False),
        ("readers", False, True, False),
        ("closed", *[False] * 3),
    ],
)
def test_the_full_text_follows_the_jpg_rule(cataloguer, rule, anyone, reader, copied):
    case = make_case(full_text="內文祕辛藏鏡", jpg_restriction=rule)

    def says(client, address):
        return "藏鏡" in text_of(body_of(client.get(address)))

    for client, may_read in (
        (Client(), anyone),
        (signed_in("閱覽者"), reader),
        (signed_in("審核人員", fonds="001"), anyone),
    ):
        assert says(client, f"/id/{case.identifier}/") == says(client, "/search/?q=大橋 OR 祕辛") == may_read
        for query in ("q=祕辛", "in_full_text=祕辛"):
            assert (case.identifier in client.get(f"/search/?{query}").text) == may_read
        assert (case.identifier in client.get("/search/?q=大橋 -祕辛").text) != may_read
        assert client.get("/api/v1/records/?q=祕辛").json()["count"] == anyone
        copies = (f"/api/v1/records/{case.identifier}/", "/downloads/search.csv?q=大橋")
        assert [says(client, address) for address in copies] == [copied] * 2
    assert says(cataloguer, f"/id/{case.identifier}/")
    assert cataloguer.get(reverse("records"), {"q": "祕辛"}).context["paging"].count == 1
