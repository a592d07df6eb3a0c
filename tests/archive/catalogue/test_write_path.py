"""Each batch write leaves what Wagtail's own action leaves: rows, revisions, workflow states and history."""

import json
from io import BytesIO

import pytest
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection
from django.test.utils import CaptureQueriesContext
from wagtail.actions.move_page import MovePageAction
from wagtail.models import PageLogEntry, TaskState, Workflow

from archive.catalogue import moving, publishing, workflows
from archive.catalogue.revising import change_records
from archive.catalogue.tree import tree
from archive.catalogue.versions import contents_of, files_of, in_revisions, load_whole
from archive.ingest.comparing import cells_of
from archive.media.store import store_file
from archive.models import Attachment, Card, Segment
from codetables.book import codebook
from tests.support.factories import make_case, make_file_item, make_level, make_tape, make_user
from tests.support.importing import rolled_back
from tests.support.reviewing import assert_sound, card, edit, stored

pytestmark = pytest.mark.django_db


@pytest.fixture
def user():
    return make_user("審核人員")


def with_revisions(user, *, live):
    records = [
        make_case(live=live, member=["甲一郎"], tags=["水利", "橋梁"], relations=["X-1"], date_start="1991-04-00"),
        make_tape(live=live, segments=[Segment(("甲一郎",), 0, 60)]),
        make_file_item(live=live),
    ]
    Attachment.objects.create(record=records[0], file=store_file(BytesIO(b"text"), "a.txt"), title="附件")
    for record in records:
        revision = edit(record, user, notes="第一版")
        if live:
            revision.publish(user)
    return [record.pk for record in records]


def history(pk):
    record = load_whole([pk])[pk]
    place, book, revisions = tree().place_of(record), codebook(), list(record.revisions.order_by("pk"))
    order = {revision.pk: number for number, revision in enumerate(revisions)}
    steps = list(TaskState.objects.filter(revision__in=revisions).order_by("pk"))

    def without_ids(data):
        if about := data.get("workflow"):
            about["task_state_id"] = [step.pk for step in steps].index(about["task_state_id"])
        return data

    def said(version):
        cells = cells_of(version, place, book)
        return {name: cell for name, cell in cells.items() if "時間" not in name or "起" in name}, files_of(version)

    return {
        "row": (said(record), record.live, record.has_unpublished_changes, record.title, record.draft_title),
        "place": (record.path, record.url_path, record.identifier),
        "dates": (bool(record.first_published_at), bool(record.last_published_at), record.modified_by_id),
        "current": (order.get(record.latest_revision_id), order.get(record.live_revision_id)),
        "revisions": [(item.user_id, item.object_str, said(item.as_object())) for item in revisions],
        "workflows": [(state.status, state.requested_by_id) for state in record.workflow_states.order_by("pk")],
        "steps": [(step.status, step.finished_by_id, step.comment, order[step.revision_id]) for step in steps],
        "log": [
            (e.action, e.label, e.user_id, order.get(e.revision_id), e.content_changed, without_ids(e.data))
            for e in PageLogEntry.objects.filter(page=record).order_by("pk")
        ],
        "card": {name: value for name, value in Card.objects.values().get(pk=pk).items() if name != "modified_at"},
    }


def assert_alike(ids, in_a_batch, by_wagtail):
    untouched, outcomes = [history(pk) for pk in ids], []
    for way in (in_a_batch, lambda: [by_wagtail(stored(Card(pk=pk))) for pk in ids]):
        with rolled_back():
            way()
            assert_sound()
            outcomes.append([history(pk) for pk in ids])
    for ours, theirs, before in zip(*outcomes, untouched, strict=True):
        assert ours == theirs != before


def change(version):
    version.summary, version.jpg_restriction = "改築雲朵堤防案。", "readers"
    version.set_parts(version.parts._replace(tags=("交通", *version.parts.tags[:1])))


@pytest.mark.parametrize("publish", [True, False])
@pytest.mark.parametrize("live", [True, False])
def test_revising(user, live, publish):
    ids = with_revisions(user, live=live)

    def by_wagtail(record):
        change(draft := record.get_latest_revision_as_object())
        if not live:
            draft.save()
        revision = draft.save_revision(user, log_action=True)
        if publish:
            revision.publish(user)

    assert_alike(
        ids, lambda: change_records(load_whole(ids).values(), change, user=user, publish=lambda _: publish), by_wagtail
    )


@pytest.mark.parametrize("live", [True, False])
def test_a_review_that_is_returned_resumed_and_approved(user, live):
    ids, workflow = with_revisions(user, live=live), Workflow.objects.get()
    change_records(load_whole(ids).values(), change, user=user)

    def in_a_batch():
        arguments = (ids, workflow, workflows.only_task(workflow), user)
        workflows.submit(*arguments)
        workflows.send_back(*arguments, "頁碼有誤")
        workflows.submit(*arguments)
        workflows.approve(*arguments)

    def by_wagtail(record):
        workflow.start(record, user).current_task_state.reject(user, comment="頁碼有誤")
        stored(record).current_workflow_state.resume(user)
        stored(record).current_workflow_task_state.approve(user)

    assert_alike(ids, in_a_batch, by_wagtail)


def test_publishing_ends_a_review(user):
    ids = with_revisions(user, live=False)
    for record in load_whole(ids).values():
        Workflow.objects.get().start(record, user)
    assert_alike(
        ids,
        lambda: publishing.publish_records(load_whole(ids).values(), user),
        lambda record: record.latest_revision.publish(user),
    )


def test_withdrawing(user):
    ids = with_revisions(user, live=True)
    assert_alike(
        ids, lambda: publishing.withdraw_records(load_whole(ids).values(), user), lambda r: r.unpublish(user=user)
    )


def test_moving(user):
    ids, level = with_revisions(user, live=True)[:1], make_level("003/09/04OA")

    def by_wagtail(record):
        MovePageAction(record, level, "last-child", user).execute(skip_permission_checks=True)
        PageLogEntry.objects.filter(action="wagtail.publish", page=level).delete()

    assert_alike(ids, lambda: moving.hang_from(ids[0], level.pk, user), by_wagtail)


def test_a_revision_holds_what_wagtail_would_put_in_it(user):
    """It fails when a record gains a kind of child row that archive.catalogue.versions does not carry."""
    for record in load_whole(with_revisions(user, live=True)).values():
        theirs = json.loads(json.dumps(stored(record).serializable_data(), cls=DjangoJSONEncoder))
        for rows in (value for value in theirs.values() if isinstance(value, list)):
            rows[:] = [
                row | {"pk": None} | ({"sort_order": i} if "sort_order" in row else {}) for i, row in enumerate(rows)
            ]
        assert contents_of([record]) == [theirs]
        assert in_revisions({record.latest_revision_id: record})[record.pk].parts == record.parts


def test_the_queries_do_not_grow_with_records_that_have_pending_edits(user):
    def restrict(version):
        version.jpg_restriction, version.loaded_parts = "readers", version.parts._replace(tags=("交通",))

    def queries(count):
        records = [make_case(tags=["水利"]) for _record in range(count)]
        for record in records:
            edit(record, user, notes="待審")
        with CaptureQueriesContext(connection) as captured:
            whole = load_whole([record.pk for record in records]).values()
            assert len(change_records(whole, restrict, publish=lambda _: True).changed) == count
        assert all(card(record).has_pending_edit and card(record).restriction == "readers" for record in records)
        return len(captured)

    assert queries(30) < queries(2) + 28


def test_drafts_of_one_batch_never_share_a_number_or_an_identifier(user):
    drafts = [make_case(f"003/09/0{session}OA", live=False, number=1) for session in (1, 2, 3)]
    moving.move_records(load_whole([draft.pk for draft in drafts]).values(), make_level("003/09/04OA").pk, user)
    assert sorted(stored(draft).number for draft in drafts) == [1, 2, 3]
    outcome = change_records(
        load_whole([draft.pk for draft in drafts]).values(), lambda case: setattr(case, "number", 9)
    )
    assert (len(outcome.changed), len(outcome.refused)) == (1, 2)
    assert_sound()
