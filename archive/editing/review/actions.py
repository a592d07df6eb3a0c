"""What can be done to many records at once: each action says which records it concerns, and does its work."""

from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as now
from django.utils.translation import gettext_lazy as _
from wagtail.models import Task, Workflow, WorkflowState

from archive.access.consent import Opening
from archive.access.opening import openings_of, openings_on_approval
from archive.access.permissions import Reach, granted_paths
from archive.catalogue import workflows
from archive.catalogue.deleting import delete_records
from archive.catalogue.outcome import Outcome
from archive.catalogue.publishing import is_untouched, publish_records, withdraw_records
from archive.catalogue.tree import tree
from archive.catalogue.versions import load_whole
from archive.catalogue.workflow_states import active_workflows
from archive.editing.listing import states
from archive.editing.review.completeness import incomplete
from archive.editing.review.forms import ApproveForm, ReturnManyForm
from archive.models import Card, Hold, Record, Review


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

    def notice(self, cards: QuerySet[Card]) -> str:
        """What the user should know. It is asked without options before the form is filled in, and again with them."""
        return ""

    def may_open(self, cards: QuerySet[Card]) -> QuerySet[Card]:
        """Those of the cards that are worth asking `openings` about."""
        return cards.none()

    def openings(self, records: dict[int, Record]) -> list[Opening]:
        """What doing it to those records would open. Anything that it writes is rolled back."""
        return []

    def do_all(self, cards: list[Card]) -> tuple[Outcome, list[int]]:
        """Also gives the ids of those that must be taken one at a time, by `do`."""
        done = self.do_quickly(cards) if type(self).do_quickly is not Action.do_quickly else []
        return Outcome(done), [card.pk for card in cards if card.pk not in done]

    def do_quickly(self, cards: list[Card]) -> list[int]:
        return self.do_all(cards)[0].changed

    def do(self, record: Record) -> bool:
        """False if the record needed nothing. A ValidationError says why it was left as it is."""
        outcome = self.do_all([Card.objects.get(pk=record.pk)])[0]
        outcome.raise_if_refused()
        return bool(outcome.changed)

    def unlocked(self, cards: list[Card], outcome: Outcome) -> dict[int, Record]:
        """The stored records that the user may touch now. The others are refused."""
        records, reviewed = load_whole(cards), granted_paths(self.user, "publish")
        waiting = [card for card in cards if card.review == Review.SUBMITTED]
        # Wagtail's answer takes several queries, and in a single review it is known.
        plain = {card.pk for group, *_rest in workflows.by_workflow(waiting) for card in group}
        doubtful = {
            card.pk for card in waiting if card.pk not in plain or not records[card.pk].path.startswith(reviewed)
        }
        for record in [record for record in records.values() if record.locked or record.pk in doubtful]:
            try:
                refuse_if_locked(record, self.user)
            except ValidationError as error:
                outcome.refused[record.pk] = error
                del records[record.pk]
        return records


def refuse_if_locked(record: Record, user: Any) -> None:
    if record.permissions_for_user(user).page_locked():
        raise ValidationError(now("It is locked.") if record.locked else now("It is waiting for review."))


def refuse_if_incomplete(record: Record) -> None:
    Outcome(refused=incomplete(list(load_whole([record.pk]).values()))).raise_if_refused()


class WorkflowAction(Action):
    """Records under a workflow of several steps, or of another kind, go through Wagtail one at a time."""

    def do_all(self, cards: list[Card]) -> tuple[Outcome, list[int]]:
        outcome, left = Outcome(), dict.fromkeys(card.pk for card in cards)
        for group, workflow, task in workflows.by_workflow(cards):
            self.do_in(group, workflow, task, outcome)
            for card in group:
                del left[card.pk]
        return outcome, list(left)

    def do_in(self, cards: list[Card], workflow: Workflow, task: Task, outcome: Outcome) -> None:
        raise NotImplementedError

    def ready(self, cards: list[Card], outcome: Outcome) -> list[Record]:
        records = list(self.unlocked(cards, outcome).values())
        outcome.refused |= incomplete(records)
        return [record for record in records if record.pk not in outcome.refused]


def submit(record: Record, user: Any) -> None:
    refuse_if_incomplete(record)
    _enter_workflow(record, user)


def _enter_workflow(record: Record, user: Any) -> None:
    record.ensure_revision()
    state = record.current_workflow_state
    if state and state.status == WorkflowState.STATUS_NEEDS_CHANGES:
        state.resume(user)
    elif not state:
        workflow = record.get_workflow()
        if workflow is None:
            raise ValidationError(now("No review workflow applies to it."))
        workflow.start(record, user)


def _decide(record: Record, user: Any, decision: str, comment: str = "") -> None:
    step = record.current_workflow_task_state
    task = step.task.specific
    if decision not in [name for name, *_rest in task.get_actions(record, user)]:
        raise ValidationError(now("It waits for someone else's review."))
    task.on_action(step, user, decision, comment=comment)


class Submit(WorkflowAction):
    name, permission, label = "submit", "change", _("Submit for review")
    explanation = _("Drafts and pending edits go to the reviewers. A keyed one without a required field stays.")
    done_message = _("Submitted: %(count)s.")

    def concerns(self) -> Q:
        # A withdrawn record is put forward again only by someone who picked it out.
        return states.UNFINISHED & ~states.SUBMITTED & (Q() if self.options.get("picked") else Q(withdrawn=False))

    def do_in(self, cards: list[Card], workflow: Workflow, task: Task, outcome: Outcome) -> None:
        ids = [record.pk for record in self.ready(cards, outcome)]
        workflows.submit(ids, workflow, task, self.user)
        outcome.changed += ids

    def do(self, record: Record) -> bool:
        refuse_if_locked(record, self.user)
        submit(record, self.user)
        return True


class Decision(WorkflowAction):
    permission = "publish"

    def concerns(self) -> Q:
        return states.SUBMITTED | states.UNSUBMITTED if self.options.get("unsubmitted") else states.SUBMITTED


class Approve(Decision):
    name, label, form_class = "approve", _("Approve and publish"), ApproveForm
    explanation = _(
        "Each record is published as last edited, with the security level, dates and restrictions it has there."
    )
    done_message = _("Approved: %(count)s.")

    def may_open(self, cards: QuerySet[Card]) -> QuerySet[Card]:
        # Any other is stored just as it would be published.
        return cards.filter(Q(has_pending_edit=True) | Q(withdrawn=True) | Q(pk__in=Hold.objects.values("record_id")))

    def openings(self, records: dict[int, Record]) -> list[Opening]:
        return openings_on_approval(records.values())

    def do_in(self, cards: list[Card], workflow: Workflow, task: Task, outcome: Outcome) -> None:
        records = self.ready(cards, outcome)
        # An import that nobody has edited or submitted needs neither a revision nor a workflow.
        if untouched := [record for record in records if is_untouched(record)]:
            outcome.include(publish_records(untouched, self.user))
        if ids := [record.pk for record in records if not is_untouched(record)]:
            workflows.submit(ids, workflow, task, self.user)
            workflows.approve(ids, workflow, task, self.user, outcome)

    def do(self, record: Record) -> bool:
        refuse_if_locked(record, self.user)
        submit(record, self.user)
        _decide(record, self.user, "approve")
        return True


class Return(Decision):
    name, label, form_class = "return", _("Return with a comment"), ReturnManyForm
    explanation = _("Each record goes back to whoever submitted it, with your comment.")
    done_message = _("Returned: %(count)s.")

    def do_in(self, cards: list[Card], workflow: Workflow, task: Task, outcome: Outcome) -> None:
        ids = [card.pk for card in cards]
        workflows.submit(ids, workflow, task, self.user, for_author=True)
        workflows.send_back(ids, workflow, task, self.user, self.options["comment"])
        outcome.changed += ids

    def do(self, record: Record) -> bool:
        if not record.workflow_in_progress:
            _enter_workflow(record, self.user)
            active_workflows([record.pk]).update(requested_by=record.modified_by_id)
        _decide(record, self.user, "reject", self.options["comment"])
        return True


class Withdraw(Action):
    name, permission, label = "withdraw", "publish", _("Withdraw")
    explanation = _("The public no longer sees the records. They keep their identifiers and can be published again.")
    done_message = _("Withdrawn: %(count)s.")

    def concerns(self) -> Q:
        return Q(live=True)

    def do_all(self, cards: list[Card]) -> tuple[Outcome, list[int]]:
        outcome = Outcome()
        outcome.include(withdraw_records(self.unlocked(cards, outcome).values(), self.user))
        return outcome, []


class Delete(Action):
    name, permission, label = "delete", "bulk_delete", _("Delete for good")
    explanation = _("Drafts and withdrawn records are removed with their revisions. This cannot be undone.")
    done_message = _("Deleted: %(count)s.")

    def concerns(self) -> Q:
        return Q(live=False)

    def may_open(self, cards: QuerySet[Card]) -> QuerySet[Card]:
        return cards

    def openings(self, records: dict[int, Record]) -> list[Opening]:
        return openings_of([(record, None) for record in records.values()])

    def do_all(self, cards: list[Card]) -> tuple[Outcome, list[int]]:
        return delete_records([card.pk for card in cards], self.user), []
