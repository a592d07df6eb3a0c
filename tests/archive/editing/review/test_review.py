import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from wagtail.models import GroupApprovalTask, PageLogEntry, Workflow, WorkflowState, WorkflowTask

from archive import jobs
from archive.catalogue import workflows
from archive.editing.review import running
from archive.ingest.importer import Options, Source, import_files
from archive.ingest.undo import undo_import
from archive.models import Card, Import, Job
from archive.spreadsheets.sheet import Sheet
from tests.support.entry_form import Form
from tests.support.factories import make_case, make_level
from tests.support.reviewing import act, assert_sound, card, edit, public_ids, signed_in, stored


def imported(count, user, session="3"):
    rows = [["003", "議事錄", "9", session, f"請整修第{number}號橋案。", "雲一朵", "橋梁"] for number in range(count)]
    sheet = Sheet("", [["全宗號", "類型", "屆別", "大會別", "案由", "議員", "主題"], *rows])
    assert import_files([Source("橋.xlsx", sheets=[sheet])], Options(user=user)).accepted
    return {"import": Import.objects.latest("pk").pk}


def reviews():
    return list(Card.objects.order_by("pk").values_list("review", flat=True))


@pytest.mark.parametrize("edited", [False, True], ids=["in bulk", "through Wagtail"])
def test_a_draft_is_submitted_returned_resubmitted_and_published(cataloguer, reviewer, edited):
    case = make_case(live=False, user=cataloguer.user, member=["雲一朵"], tags=["橋梁"])
    if edited:
        edit(case, cataloguer.user, notes="已核對")
    act(cataloguer, "submit", [case])
    assert (card(case).review, stored(case).workflow_in_progress) == ("submitted", True)
    assert stored(case).permissions_for_user(cataloguer.user).page_locked()

    act(reviewer, "return", [case], comment="頁碼有誤")
    assert (card(case).review, public_ids()) == ("returned", set())
    assert "頁碼有誤" in cataloguer.get("/admin/").text

    act(cataloguer, "submit", [case])
    act(reviewer, "approve", [case])
    record = stored(case)
    assert (card(case).review, public_ids()) == ("", {case.pk})
    assert record.live_revision == record.latest_revision and not record.has_unpublished_changes
    assert record.live_revision.as_object().parts == record.parts
    assert record.workflow_states.get().status == "approved"
    actions = PageLogEntry.objects.filter(page=case).values_list("action", flat=True)
    assert {f"wagtail.workflow.{step}" for step in ("start", "reject", "resume", "approve")} < set(actions)
    for name, arguments in (("history", []), ("workflow_history_detail", [record.workflow_states.get().pk])):
        assert "頁碼有誤" in reviewer.get(reverse(f"wagtailadmin_pages:{name}", args=[case.pk, *arguments])).text
    assert_sound()


def test_a_record_submitted_in_bulk_can_be_approved_alone_in_wagtail(cataloguer, reviewer):
    case = make_case(live=False)
    act(cataloguer, "submit", [case])
    url = reverse(
        "wagtailadmin_pages:workflow_action", args=[case.pk, "approve", stored(case).current_workflow_task_state.pk]
    )
    cataloguer.post(url)
    assert public_ids() == set()
    reviewer.post(url)
    assert public_ids() == {case.pk}


def test_an_import_is_submitted_and_approved_as_jobs_without_a_query_per_record(cataloguer, reviewer):
    run, other = imported(150, cataloguer.user), imported(2, cataloguer.user, session="4")
    for client, action in ((cataloguer, "submit"), (reviewer, "approve")):
        with CaptureQueriesContext(connection) as queries:
            page = act(client, action, run)
        assert len(queries) < 200
        assert "150" in str(list(page.context["messages"])[0])
    assert [(job.state, job.done, job.total) for job in Job.objects.all()] == [("done", 150, 150)] * 2
    assert len(public_ids()) == 150
    assert reviewer.get(reverse("records"), other | {"state": "draft"}).context["paging"].count == 2
    assert_sound()


def test_an_import_that_was_submitted_can_still_be_undone(cataloguer):
    act(cataloguer, "submit", imported(3, cataloguer.user))
    assert undo_import(Import.objects.get()).removed == 3
    assert not WorkflowState.objects.exists()


def test_an_import_that_nobody_submitted_goes_back_to_its_importer(cataloguer, reviewer):
    act(reviewer, "return", imported(12, cataloguer.user), comment="大會別填錯", unsubmitted="on")
    assert reviews() == ["returned"] * 12
    assert cataloguer.get(reverse("records"), {"state": "returned_to_me"}).context["paging"].count == 12
    assert reviewer.get(reverse("records"), {"state": "returned_to_me"}).context["paging"].count == 0


def test_approving_a_session_takes_only_what_was_submitted_there(cataloguer, reviewer):
    direct, in_sitting = make_case(live=False), make_case("003/09/03OA/05", live=False)
    elsewhere, unfinished, changed = make_case("003/09/04OA", live=False), make_case(live=False), make_case()
    edit(changed, cataloguer.user, summary="改過的案由")
    act(cataloguer, "submit", [direct, in_sitting, elsewhere, changed])
    session = {"level": make_level().pk}
    act(reviewer, "approve", session)
    assert public_ids() == {direct.pk, in_sitting.pk, changed.pk}
    assert stored(changed).summary == "改過的案由"
    act(reviewer, "approve", session, unsubmitted="on")
    assert unfinished.pk in public_ids() and elsewhere.pk not in public_ids()


def test_a_withdrawn_record_returns_only_when_picked_out(reviewer):
    case = make_case()
    act(reviewer, "withdraw", [case])
    act(reviewer, "submit", {"level": make_level().pk})
    act(reviewer, "approve", {"level": make_level().pk}, unsubmitted="on")
    assert (card(case).withdrawn, public_ids()) == (True, set())
    act(reviewer, "submit", [case])
    act(reviewer, "approve", [case])
    assert public_ids() == {case.pk}


def test_a_record_that_lacks_a_required_field_stays_behind_with_the_reason(cataloguer, reviewer):
    keyed, blanked, sparse = make_case(live=False, imported=False), make_case(first_page=3), make_case()
    edit(blanked, cataloguer.user, first_page=None)
    edit(sparse, cataloguer.user, notes="舊資料的缺漏可以留著")
    page = act(cataloguer, "submit", [keyed, blanked, sparse])
    assert reviews() == ["", "", "submitted"]
    assert page.text.count("必填欄位未填") == 2
    act(reviewer, "approve", [keyed], unsubmitted="on")
    assert keyed.pk not in public_ids()


@pytest.mark.parametrize("decision", ["approve", "return"])
def test_a_record_whose_submitter_has_no_account_can_still_be_decided(cataloguer, reviewer, decision):
    case = make_case(live=False)
    edit(case, cataloguer.user, notes="已核對")
    act(cataloguer, "submit", [case])
    cataloguer.user.delete()
    act(reviewer, decision, [case], comment="請補日期")
    assert (card(case).live, card(case).review) == ((True, "") if decision == "approve" else (False, "returned"))
    assert reviewer.get(reverse("change_log")).status_code == 200


def test_returning_needs_a_comment(cataloguer, reviewer):
    case = make_case(live=False)
    act(cataloguer, "submit", [case])
    assert "comment" in act(reviewer, "return", [case], comment=" ").context["form"].errors
    assert reviews() == ["submitted"]


def test_what_was_edited_after_the_reviewer_looked_is_not_approved(cataloguer, reviewer):
    case = make_case(live=False)
    seen_at = reviewer.get(reverse("review_approve"), {"id": case.pk}).context["seen_at"]
    edit(case, cataloguer.user, summary="沒有人看過的案由")
    act(reviewer, "approve", [case], unsubmitted="on", seen_at=seen_at)
    assert public_ids() == set()


def test_a_job_whose_worker_died_resumes_where_it_stopped(cataloguer, reviewer, monkeypatch):
    run = imported(12, cataloguer.user)
    act(cataloguer, "submit", run)
    monkeypatch.setattr(running, "BATCH", 5)
    monkeypatch.setattr(running, "HOLD_SECONDS", 0)
    approve, calls = workflows.approve, []

    def dying(*arguments):
        approve(*arguments)
        calls.append(arguments)
        if len(calls) == 2:
            raise SystemExit

    monkeypatch.setattr(workflows, "approve", dying)
    with pytest.raises(SystemExit):
        act(reviewer, "approve", run)
    job = Job.objects.latest("pk")
    assert reviewer.get(reverse("job", args=[job.pk]), {"poll": ""}).json()["done"] == len(public_ids()) == 5
    jobs.run_pending()
    job.refresh_from_db()
    assert (job.state, len(public_ids())) == ("done", 12) and "12" in job.result["message"]
    assert PageLogEntry.objects.filter(action="wagtail.workflow.approve").count() == 12


def test_a_second_step_added_to_the_workflow_is_not_skipped(cataloguer, reviewer):
    task = GroupApprovalTask.objects.create(name="館長核定")
    WorkflowTask.objects.create(workflow=Workflow.objects.get(), task=task, sort_order=1)
    case = make_case(live=False)
    act(reviewer, "approve", [case], unsubmitted="on")
    assert (public_ids(), stored(case).current_workflow_task) == (set(), task)


def test_a_cataloguer_cannot_approve_return_withdraw_or_delete(cataloguer):
    draft, published = make_case(live=False), make_case()
    act(cataloguer, "submit", [draft])
    for action in ("approve", "return", "withdraw", "delete"):
        act(cataloguer, action, [draft, published], comment="不該生效")
    assert (reviews(), public_ids()) == (["submitted", ""], {published.pk})


def test_a_cataloguer_who_posts_the_publish_button_only_saves_a_draft(cataloguer):
    draft, published = make_case(live=False), make_case()
    for case in (draft, published):
        Form.of(cataloguer, case).send("publish", summary="沒有人審過的案由")
    assert (public_ids(), stored(published).summary) == ({published.pk}, "請整修雲朵大橋案。")
    assert card(published).has_pending_edit


def test_a_reviewer_of_one_fonds_approves_there_and_nowhere_else(cataloguer):
    own, other = make_case("002/01/01OA", live=False), make_case(live=False)
    act(cataloguer, "submit", [own, other])
    local = signed_in("審核人員", fonds="002")
    local.user.groups.add(*cataloguer.user.groups.all())
    act(local, "approve", {})
    step = stored(other).current_workflow_task_state
    local.post(reverse("wagtailadmin_pages:workflow_action", args=[other.pk, "approve", step.pk]))
    assert public_ids() == {own.pk}


def test_the_dashboard_shows_each_person_their_own_work(cataloguer, reviewer):
    draft, returned, waiting = (make_case(live=False, user=cataloguer.user) for _ in range(3))
    make_case(live=False, user=reviewer.user)
    act(cataloguer, "submit", [returned, waiting])
    act(reviewer, "return", [returned], comment="請補日期")
    level = make_level()
    Workflow.objects.get().start(level.save_revision(cataloguer.user).as_object(), cataloguer.user)

    mine, theirs = cataloguer.get("/admin/").context, reviewer.get("/admin/").context
    listed = [[row.card.pk for row in mine[name]["rows"]] for name in ("drafts", "returned", "waiting")]
    assert listed == [[draft.pk], [returned.pk], [waiting.pk]]
    assert (mine["meetings"], theirs["returned"]["count"]) == ([], 0)
    assert [meeting["count"] for meeting in theirs["meetings"]] == [1]
    assert [item["page"].pk for item in theirs["other_pages"]] == [level.pk]


def test_a_job_is_shown_to_its_owner_and_to_administrators(cataloguer, reviewer, administrator):
    job = Job.objects.create(user=cataloguer.user, label="匯出", state="failed", message="磁碟已滿")
    url = reverse("job", args=[job.pk])
    assert "磁碟已滿" in cataloguer.get(url).text and "磁碟已滿" in administrator.get(url).text
    assert reviewer.get(url).status_code == 404
    Job.objects.update(state="done", result={"url": "/admin/records/", "message": "完成了"})
    assert "完成了" in cataloguer.get(url, follow=True).text
