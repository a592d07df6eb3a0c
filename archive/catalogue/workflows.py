"""Submits, approves and returns hundreds of records at a time, leaving the rows that Wagtail's workflow would.

Only for a workflow of one review, as shipped. Call these under the write lock; they check no permission.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.utils import timezone
from wagtail.models import Page, Task, TaskState, Workflow, WorkflowState

from archive.catalogue.bulk_sql import insert_instances, reserve_ids
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.outcome import Outcome
from archive.catalogue.publishing import publishing_lines, store_published
from archive.catalogue.revisions import ensure_revisions, page_type
from archive.catalogue.users import Actor, id_of
from archive.catalogue.versions import load_whole
from archive.catalogue.workflow_states import active_workflows
from archive.models import Card, Review, ReviewTask

_IN_PROGRESS = WorkflowState.STATUS_IN_PROGRESS


def only_task(workflow: Workflow | None) -> Task | None:
    """The workflow's review step, if it has no other."""
    tasks = list(workflow.tasks.filter(active=True)) if workflow else []
    return tasks[0] if len(tasks) == 1 and tasks[0].specific_class is ReviewTask else None


def by_workflow(cards: Iterable[Card]) -> Iterator[tuple[list[Card], Workflow, Task]]:
    """Those of the cards whose workflow is a single review. The others must go through Wagtail."""
    cards = list(cards)
    workflows = {page.pk: page.get_workflow() for page in Page.objects.filter(pk__in={c.level_id for c in cards})}
    states = active_workflows([card.pk for card in cards if card.review])
    started = {int(pk): workflow_id for pk, workflow_id in states.values_list("object_id", "workflow_id")}
    groups = defaultdict(list)
    for card in cards:
        if (workflow := workflows[card.level_id]) and started.get(card.pk, workflow.pk) == workflow.pk:
            groups[workflow].append(card)
    for workflow, group in groups.items():
        if task := only_task(workflow):
            yield group, workflow, task


def submit(ids: list[int], workflow: Workflow, task: Task, user: Actor, *, for_author: bool = False) -> None:
    """Starts a review, or resumes a returned one. With `for_author`, each goes back to its author if returned."""
    states = {int(state.object_id): state for state in active_workflows(ids).select_related("current_task_state")}
    wanted = [pk for pk in ids if pk not in states or states[pk].status != _IN_PROGRESS]
    if not (records := list(load_whole(wanted).values())):
        return
    ensure_revisions(records)
    now, base_type, step_type = timezone.now(), page_type().pk, ContentType.objects.get_for_model(TaskState).pk
    state_ids = iter(reserve_ids(WorkflowState, sum(record.pk not in states for record in records)))
    started, resumed, steps, lines = [], [], [], []
    for record, step_id in zip(records, reserve_ids(TaskState, len(records)), strict=True):
        if state := states.get(record.pk):
            last = state.current_task_state
            about = _about(workflow, _IN_PROGRESS, last.pk, task=_named(task))
            lines.append(LogLine(record, "wagtail.workflow.resume", {"workflow": about}, last.revision_id))
            resumed.append((_IN_PROGRESS, step_id, state.pk))
        else:
            state = WorkflowState(
                id=next(state_ids),
                content_type_id=record.content_type_id,
                base_content_type_id=base_type,
                object_id=str(record.pk),
                workflow_id=workflow.pk,
                created_at=now,
                requested_by_id=record.modified_by_id if for_author else id_of(user),
                current_task_state_id=step_id,
            )
            about = _about(workflow, _IN_PROGRESS, step_id, next=_named(task))
            lines.append(LogLine(record, "wagtail.workflow.start", {"workflow": about}, record.latest_revision_id))
            started.append(state)
        steps.append(
            TaskState(
                id=step_id,
                workflow_state_id=state.pk,
                revision_id=record.latest_revision_id,
                task_id=task.pk,
                started_at=now,
                content_type_id=step_type,
            )
        )
    insert_instances(WorkflowState, started)
    insert_instances(TaskState, steps)
    with connection.cursor() as cursor:
        cursor.executemany(
            "UPDATE wagtailcore_workflowstate SET status = %s, current_task_state_id = %s WHERE id = %s", resumed
        )
    Card.objects.filter(pk__in=wanted).update(review=Review.SUBMITTED)
    write_log(lines, user)


def in_progress(ids: list[int], workflow: Workflow) -> list[int]:
    return list(_open_states(ids, workflow))


def approve(ids: list[int], workflow: Workflow, task: Task, user: Actor, outcome: Outcome | None = None) -> None:
    """`outcome` is told what became of each. One that cannot be published goes on waiting."""
    edits, refused = store_published(load_whole(ids).values(), user)
    _decide([version for _stored, version in edits], workflow, task, user, "approve")
    write_log(publishing_lines(edits), user)
    if outcome is not None:
        outcome.include(Outcome([edit.stored.pk for edit in edits], refused))


def send_back(ids: list[int], workflow: Workflow, task: Task, user: Actor, comment: str) -> None:
    pages = list(Page.objects.filter(pk__in=ids).order_by("pk").only("title", "draft_title", "content_type_id"))
    _decide(pages, workflow, task, user, "reject", comment)


def _open_states(ids: list[int], workflow: Workflow) -> dict[int, WorkflowState]:
    # Given the workflow as a filter, SQLite would read every state that it ever had.
    found = active_workflows(ids).filter(status=_IN_PROGRESS).select_related("current_task_state")
    return {int(state.object_id): state for state in found if state.workflow_id == workflow.pk}


def _decide(pages: list[Page], workflow: Workflow, task: Task, user: Actor, decision: str, comment: str = "") -> None:
    step, status, review = {
        "approve": (TaskState.STATUS_APPROVED, WorkflowState.STATUS_APPROVED, Review.NONE),
        "reject": (TaskState.STATUS_REJECTED, WorkflowState.STATUS_NEEDS_CHANGES, Review.RETURNED),
    }[decision]
    states = _open_states([page.pk for page in pages], workflow)
    steps = TaskState.objects.filter(pk__in=[state.current_task_state_id for state in states.values()])
    steps.update(status=step, finished_at=timezone.now(), finished_by_id=id_of(user), comment=comment)
    WorkflowState.objects.filter(pk__in=[state.pk for state in states.values()]).update(status=status)
    Card.objects.filter(pk__in=states).update(review=review)
    lines, following = [], None if decision == "approve" else _named(task)
    for page in (page for page in pages if page.pk in states):
        last = states[page.pk].current_task_state
        data = {"workflow": _about(workflow, step, last.pk, task=_named(task), next=following), "comment": comment}
        lines.append(LogLine(page, f"wagtail.workflow.{decision}", data, last.revision_id))
    write_log(lines, user)


def _named(task: Task) -> dict[str, object]:
    return {"id": task.pk, "title": task.name}


def _about(workflow: Workflow, status: str, step_id: int, **tasks: object) -> dict[str, object]:
    return {"id": workflow.pk, "title": workflow.name, "status": status, "task_state_id": step_id, **tasks}
