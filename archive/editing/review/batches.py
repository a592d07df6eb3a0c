"""Submits, approves and returns hundreds of records at a time, leaving the rows that Wagtail's workflow would.

Only for the workflow as shipped, and for drafts that are stored just as their one revision has them. Call these under
the write lock; they check no permission.
"""

from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.db.models import Count, F, prefetch_related_objects
from django.utils import timezone
from modelcluster.models import get_all_child_relations
from wagtail.models import Page, PageLogEntry, Revision, Task, TaskState, Workflow, WorkflowState

from archive import cards
from archive.editing.review.states import active_workflows, page_type
from archive.loading import load_records
from archive.models import Card, Record, Review, ReviewTask
from archive.sql import insert_instances, insert_rows, reserve_ids


def only_task(workflow: Workflow | None) -> Task | None:
    """The workflow's review step, if it has no other."""
    tasks = list(workflow.tasks.filter(active=True)) if workflow else []
    return tasks[0] if len(tasks) == 1 and tasks[0].specific_class is ReviewTask else None


def unedited_drafts(ids: list[int]) -> list[int]:
    drafts = Record.objects.filter(
        pk__in=ids, imported=True, live=False, locked=False, first_published_at=None, identifier__isnull=False
    )
    revisions = Revision.objects.filter(base_content_type=page_type(), object_id__in=map(str, ids))
    edited = revisions.values_list("object_id").annotate(count=Count("pk")).filter(count__gt=1)
    return sorted(set(drafts.order_by().values_list("pk", flat=True)) - {int(pk) for pk, _count in edited})


def submit(ids: list[int], workflow: Workflow, task: Task, user: Any, *, for_author: bool = False) -> None:
    """The records must not be in a workflow yet. With `for_author`, each goes back to its author if returned."""
    records, now = load_records(ids, parts=False), timezone.now()
    _give_revisions([record for record in records if not record.latest_revision_id])
    states, steps, base_type = [], [], page_type().pk
    step_type = ContentType.objects.get_for_model(TaskState).pk
    keys = zip(reserve_ids(WorkflowState, len(records)), reserve_ids(TaskState, len(records)), strict=True)
    for record, (state_id, step_id) in zip(records, keys, strict=True):
        states.append(
            WorkflowState(
                id=state_id,
                content_type_id=record.content_type_id,
                base_content_type_id=base_type,
                object_id=str(record.pk),
                workflow_id=workflow.pk,
                created_at=now,
                requested_by_id=record.modified_by_id if for_author else user.pk,
                current_task_state_id=step_id,
            )
        )
        steps.append(
            TaskState(
                id=step_id,
                workflow_state_id=state_id,
                revision_id=record.latest_revision_id,
                task_id=task.pk,
                started_at=now,
                content_type_id=step_type,
            )
        )
    insert_instances(WorkflowState, states)
    insert_instances(TaskState, steps)
    Card.objects.filter(pk__in=ids).update(review=Review.SUBMITTED)
    _log(ids, "wagtail.workflow.start", user, {"workflow": _about(workflow, "next", task)})


def in_progress(ids: list[int], workflow: Workflow) -> list[int]:
    return [int(state.object_id) for state in _open_states(ids, workflow)]


def approve(ids: list[int], workflow: Workflow, task: Task, user: Any) -> None:
    _finish(ids, workflow, user, TaskState.STATUS_APPROVED, WorkflowState.STATUS_APPROVED)
    now = timezone.now()
    Page.objects.filter(pk__in=ids).update(
        live=True,
        has_unpublished_changes=False,
        live_revision=F("latest_revision"),
        first_published_at=now,
        last_published_at=now,
    )
    Card.objects.filter(pk__in=ids).update(review=Review.NONE)
    _log(ids, "wagtail.workflow.approve", user, {"workflow": _about(workflow, "task", task), "comment": ""})
    _log(ids, "wagtail.publish", user, {})
    cards.refresh(ids)


def send_back(ids: list[int], workflow: Workflow, task: Task, user: Any, comment: str) -> None:
    _finish(ids, workflow, user, TaskState.STATUS_REJECTED, WorkflowState.STATUS_NEEDS_CHANGES, comment)
    Card.objects.filter(pk__in=ids).update(review=Review.RETURNED)
    _log(ids, "wagtail.workflow.reject", user, {"workflow": _about(workflow, "task", task), "comment": comment})


def _open_states(ids: list[int], workflow: Workflow) -> list[WorkflowState]:
    # Given the workflow as a filter, SQLite would read every state that it ever had.
    found = active_workflows(ids).filter(status=WorkflowState.STATUS_IN_PROGRESS)
    return [state for state in found if state.workflow_id == workflow.pk]


def _finish(ids: list[int], workflow: Workflow, user: Any, step: str, state: str, comment: str = "") -> None:
    keys = {found.pk: found.current_task_state_id for found in _open_states(ids, workflow)}
    steps = TaskState.objects.filter(pk__in=list(keys.values()))
    steps.update(status=step, finished_at=timezone.now(), finished_by=user, comment=comment)
    WorkflowState.objects.filter(pk__in=list(keys)).update(status=state)


def _give_revisions(records: list[Any]) -> None:
    """CataloguePage.ensure_revision, without its queries for each record."""
    for model in {type(record) for record in records}:
        children = [relation.get_accessor_name() for relation in get_all_child_relations(model)]
        prefetch_related_objects([record for record in records if type(record) is model], *children)
    revisions, base_type = [], page_type().pk
    for record, pk in zip(records, reserve_ids(Revision, len(records)), strict=True):
        revisions.append(
            Revision(
                id=pk,
                content_type_id=record.content_type_id,
                base_content_type_id=base_type,
                object_id=str(record.pk),
                created_at=record.latest_revision_created_at,
                user_id=record.owner_id,
                object_str=str(record),
                content=record.serializable_data(),
            )
        )
        record.latest_revision_id = pk
    insert_instances(Revision, revisions)
    with connection.cursor() as cursor:
        cursor.executemany(
            "UPDATE wagtailcore_page SET latest_revision_id = %s WHERE id = %s",
            [(record.latest_revision_id, record.pk) for record in records],
        )


def _about(workflow: Workflow, role: str, task: Task) -> dict[str, Any]:
    return {"id": workflow.pk, "title": workflow.name, "next": None, role: {"id": task.pk, "title": task.name}}


def _log(ids: list[int], action: str, user: Any, data: dict[str, Any]) -> None:
    pages = Page.objects.filter(pk__in=ids).order_by("pk")
    rows = pages.values_list("pk", "content_type_id", "title", "latest_revision_id")
    columns = ("page_id", "content_type_id", "label", "revision_id")
    shared = {"action": action, "data": data, "timestamp": timezone.now(), "user_id": user.pk}
    shared |= {"content_changed": False, "deleted": False}
    insert_rows(PageLogEntry, (*columns, *shared), [(*row, *shared.values()) for row in rows])
