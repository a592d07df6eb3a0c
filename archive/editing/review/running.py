"""Runs an action over a list of records in short transactions, each of which also saves how far it got."""

import datetime
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from wagtail.log_actions import LogContext

from archive.catalogue.loading import load_records
from archive.catalogue.outcome import Outcome
from archive.editing.review.actions import Action, Approve, Delete, Return, Submit, Withdraw
from archive.editing.review.changing import Change, Move
from archive.editing.review.discarding import Discard
from archive.jobs import JobError
from archive.models import Card, Job
from codetables.locks import write_lock

JOB = "review.action"
ACTIONS: dict[str, type[Action]] = {
    action.name: action for action in (Submit, Approve, Return, Change, Move, Discard, Withdraw, Delete)
}
BATCH = 250
MOST_PROBLEMS = 200
HOLD_SECONDS = 0.7
# Longer than SQLite's longest wait between tries, so that someone who is saving gets a turn.
PAUSE_SECONDS = 0.12


@dataclass
class Progress:
    """`taken` counts into the list of records. `queue` holds those taken that must be done one at a time."""

    taken: int = 0
    queue: list[int] = field(default_factory=list)
    changed: int = 0
    refused: int = 0
    problems: list[dict[str, Any]] = field(default_factory=list)

    def refuse(self, card: Card, reason: str) -> None:
        self.refused += 1
        if len(self.problems) < MOST_PROBLEMS:
            title = f"{card.identifier} {card.record.draft_title}".strip()
            self.problems.append({"id": card.pk, "title": title, "reason": reason})

    def message(self, action: Action) -> str:
        text = str(action.done_message) % {"count": f"{self.changed:,}"}
        if self.refused:
            return f"{text} {_('Left as they were: %(count)s.') % {'count': f'{self.refused:,}'}}"
        return text


@dataclass
class Run:
    """A record that someone edited after `seen_at` is not what the user chose, and is left alone."""

    action: Action
    ids: list[int]
    seen_at: datetime.datetime
    progress: Progress = field(default_factory=Progress)

    @property
    def finished(self) -> bool:
        return self.progress.taken >= len(self.ids) and not self.progress.queue

    def finish(self, save: Callable[[], None] = lambda: None) -> None:
        while not self.finished:
            # Of the log entries that share a UUID and an action, histories show only the last.
            with write_lock(), LogContext(user=self.action.user, generate_uuid=False):
                until = time.monotonic() + HOLD_SECONDS
                self._step()
                while not self.finished and time.monotonic() < until:
                    self._step()
                save()
            if not self.finished:
                time.sleep(PAUSE_SECONDS)

    def _step(self) -> None:
        progress = self.progress
        if progress.queue:
            for card in self._still_wanted([progress.queue.pop(0)]):
                self._do_alone(card)
            return
        ids = self.ids[progress.taken : progress.taken + BATCH]
        cards = self._still_wanted(ids)
        outcome, progress.queue = self.action.do_all(cards) if cards else (Outcome(), [])
        progress.taken += len(ids)
        progress.changed += len(outcome.changed)
        for card in cards:
            if error := outcome.refused.get(card.pk):
                progress.refuse(card, " ".join(error.messages))

    def _still_wanted(self, ids: list[int]) -> list[Card]:
        wanted = []
        for card in self.action.candidates(Card.objects.filter(pk__in=ids)).order_by("pk"):
            if card.modified_at > self.seen_at:
                self.progress.refuse(card, _("It was edited after you chose it."))
            else:
                wanted.append(card)
        return wanted

    def _do_alone(self, card: Card) -> None:
        try:
            with transaction.atomic():
                self.progress.changed += self.action.do(load_records([card], parts=False)[0])
        except ValidationError as error:
            self.progress.refuse(card, " ".join(error.messages))


def run_job(
    job: Job, action: str, options: dict[str, Any], ids: list[int], seen_at: str, language: str, url: str
) -> dict[str, Any]:
    with translation.override(language):
        if job.user is None or not job.user.is_active:
            raise JobError(_("The account that started the job is no longer active."))
        progress = Progress(**job.result)
        run = Run(ACTIONS[action](job.user, options), ids, datetime.datetime.fromisoformat(seen_at), progress)

        def save() -> None:
            job.result, job.done, job.total = asdict(progress), progress.taken - len(progress.queue), len(ids)
            job.save(update_fields=["result", "done", "total"])

        run.finish(save)
        return {"message": progress.message(run.action), "problems": progress.problems, "url": url}
