"""What can be done to many records at once: each action says which records it concerns, and does its work."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as now
from django.utils.translation import gettext_lazy as _
from wagtail.models import Page, Task, Workflow, WorkflowState

from archive import bulk
from archive.editing.permissions import Reach
from archive.editing.review import batches, states
from archive.editing.review.forms import ApproveForm, ReturnManyForm
from archive.fields import missing_required
from archive.models import Card, Kind, Review
from archive.tree import tree
from codetables.book import codebook


class Action:
    """`options` is the form's cleaned data. It holds only what JSON can, since a job stores it."""

    name: ClassVar[str]
    permission: ClassVar[str]
    label: ClassVar[Any]
    explanation: ClassVar[Any]
    done_message: ClassVar[Any]
    form_class: ClassVar[type[forms.Form]] = forms.Form

    def __init__(self, user: Any, options: dict[str, Any]) -> None:
        self.user, self.options = user, options

    def concerns(self) -> Q:
        return Q()

    def candidates(self, cards: QuerySet[Card]) -> QuerySet[Card]:
        return cards.filter(Reach(self.user, tree(), self.permission).cards(), self.concerns())

    def do_quickly(self, cards: list[Card]) -> list[int]:
        """Deals with those that need not be taken one at a time, and returns their ids."""
        return []

    def do(self, record: Any) -> bool:
        """False if the record needed nothing. A ValidationError says why it was left as it is."""
        raise NotImplementedError


def refuse_if_locked(record: Any, user: Any) -> None:
    if record.permissions_for_user(user).page_locked():
        raise ValidationError(now("It is locked.") if record.locked else now("It is waiting for review."))


def refuse_if_incomplete(record: Any) -> None:
    """A keyed record needs every required field. Any other may keep its gaps, but not gain one."""
    draft, place, book = record.get_latest_revision_as_object(), tree().place_of(record), codebook()
    missing = missing_required(draft, place, book)
    if missing and (record.imported or record.live):
        first = None if record.live else record.revisions.order_by("pk").first()
        old_gaps = missing_required(first.as_object() if first else record, place, book)
        missing = [field for field in missing if field not in old_gaps]
    if missing:
        labels = "、".join(str(field.label) for field in missing)
        raise ValidationError(now("Required fields are empty: %(fields)s") % {"fields": labels})
    if draft.kind == Kind.FILE and not draft.identifier:
        raise ValidationError(now("A file item needs its identifier before it is published."))
    draft.clean()


def submit(record: Any, user: Any) -> None:
    refuse_if_incomplete(record)
    _enter_workflow(record, user)


def _enter_workflow(record: Any, user: Any) -> None:
    record.ensure_revision()
    state = record.current_workflow_state
    if state and state.status == WorkflowState.STATUS_NEEDS_CHANGES:
        state.resume(user)
    elif not state:
        workflow = record.get_workflow()
        if workflow is None:
            raise ValidationError(now("No review workflow applies to it."))
        workflow.start(record, user)


def _decide(record: Any, user: Any, decision: str, comment: str = "") -> None:
    step = record.current_workflow_task_state
    task = step.task.specific
    if decision not in [name for name, *_rest in task.get_actions(record, user)]:
        raise ValidationError(now("It waits for someone else's review."))
    task.on_action(step, user, decision, comment=comment)


def _by_workflow(cards: list[Card]) -> Iterator[tuple[list[Card], Workflow, Task]]:
    """The imported, unedited drafts among the cards, wherever the workflow is a single review."""
    plain = set(batches.unedited_drafts([card.pk for card in cards]))
    cards = [card for card in cards if card.pk in plain]
    workflows = {page.pk: page.get_workflow() for page in Page.objects.filter(pk__in={c.level_id for c in cards})}
    groups = defaultdict(list)
    for card in cards:
        groups[workflows[card.level_id]].append(card)
    for workflow, group in groups.items():
        if task := batches.only_task(workflow):
            yield group, workflow, task


def _ids(cards: list[Card], review: str) -> list[int]:
    return [card.pk for card in cards if card.review == review]


class Submit(Action):
    name, permission, label = "submit", "change", _("Submit for review")
    explanation = _("Drafts and pending edits go to the reviewers. One that lacks a required field stays with you.")
    done_message = _("Submitted: %(count)s.")

    def concerns(self) -> Q:
        # A withdrawn record is put forward again only by someone who picked it out.
        return states.UNFINISHED & ~states.SUBMITTED & (Q() if self.options.get("picked") else Q(withdrawn=False))

    def do_quickly(self, cards: list[Card]) -> list[int]:
        done = []
        for group, workflow, task in _by_workflow(cards):
            ids = _ids(group, Review.NONE)
            batches.submit(ids, workflow, task, self.user)
            done += ids
        return done

    def do(self, record: Any) -> bool:
        refuse_if_locked(record, self.user)
        submit(record, self.user)
        return True


class Decision(Action):
    permission = "publish"

    def concerns(self) -> Q:
        return states.SUBMITTED | states.UNSUBMITTED if self.options.get("unsubmitted") else states.SUBMITTED


class Approve(Decision):
    name, label, form_class = "approve", _("Approve and publish"), ApproveForm
    explanation = _("The records are published. Security levels, dates and use restrictions still apply.")
    done_message = _("Approved: %(count)s.")

    def do_quickly(self, cards: list[Card]) -> list[int]:
        done = []
        for group, workflow, task in _by_workflow(cards):
            waiting = batches.in_progress(_ids(group, Review.SUBMITTED), workflow)
            batches.approve(waiting, workflow, task, self.user)
            done += waiting + bulk.publish_untouched(_ids(group, Review.NONE), self.user)
        return done

    def do(self, record: Any) -> bool:
        refuse_if_locked(record, self.user)
        submit(record, self.user)
        _decide(record, self.user, "approve")
        return True


class Return(Decision):
    name, label, form_class = "return", _("Return with a comment"), ReturnManyForm
    explanation = _("Each record goes back to whoever submitted it, with your comment.")
    done_message = _("Returned: %(count)s.")

    def do_quickly(self, cards: list[Card]) -> list[int]:
        done = []
        for group, workflow, task in _by_workflow(cards):
            batches.submit(_ids(group, Review.NONE), workflow, task, self.user, for_author=True)
            waiting = batches.in_progress([card.pk for card in group], workflow)
            batches.send_back(waiting, workflow, task, self.user, self.options["comment"])
            done += waiting
        return done

    def do(self, record: Any) -> bool:
        if not record.workflow_in_progress:
            _enter_workflow(record, self.user)
            states.active_workflows([record.pk]).update(requested_by=record.modified_by_id)
        _decide(record, self.user, "reject", self.options["comment"])
        return True


class Withdraw(Action):
    name, permission, label = "withdraw", "publish", _("Withdraw")
    explanation = _("The public no longer sees the records. They keep their identifiers and can be published again.")
    done_message = _("Withdrawn: %(count)s.")

    def concerns(self) -> Q:
        return Q(live=True)

    def do(self, record: Any) -> bool:
        refuse_if_locked(record, self.user)
        record.unpublish(user=self.user)
        return True


class Delete(Action):
    name, permission, label = "delete", "bulk_delete", _("Delete for good")
    explanation = _("Drafts and withdrawn records are removed with their revisions. This cannot be undone.")
    done_message = _("Deleted: %(count)s.")

    def concerns(self) -> Q:
        return Q(live=False)

    def do_quickly(self, cards: list[Card]) -> list[int]:
        ids = [card.pk for card in cards]
        bulk.delete_records(ids, self.user)
        return ids
