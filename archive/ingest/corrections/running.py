"""Finds the records that a correction changes, previews it, and writes it under the undo journal."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archive.access.consent import Opening, OpeningRefused
from archive.access.opening import openings_of
from archive.access.permissions import Reach, granted_paths
from archive.catalogue.bulk_sql import batched
from archive.catalogue.outcome import Outcome
from archive.catalogue.restoring import snapshots_of
from archive.catalogue.revising import change_records
from archive.catalogue.tree import tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import latest_versions, load_whole, with_state
from archive.editing.listing import states
from archive.editing.review.actions import Action
from archive.editing.review.changing import submit_pending_edits
from archive.ingest import journal
from archive.ingest.corrections.changes import Correction
from archive.ingest.importer import stored_report, writing_file
from archive.ingest.options import Progress
from archive.ingest.report import MAX_LISTED_CHANGES, FieldChange, FileReport, Report, RowChange
from archive.ingest.undo import IMPORT_LOCK, recover_under_lock
from archive.models import Card, Import, ImportFile, Record
from archive.spreadsheets.problems import ERROR, WARNING, Problem
from authority.linking import Linker
from codetables.locks import named_lock

BATCH = 250
# The ordinary fields that decide which pages a case lies on, or what it masks.
_MAY_OPEN = frozenset({"volume", "first_page", "last_page", "petitioners"})


class Change(NamedTuple):
    """With a `problem`, the record is left as it is."""

    record: Record
    version: Record
    before: str
    after: str
    problem: str = ""


@dataclass
class Corrector:
    """With `publish`, published records change at once where the user may publish. A draft stays a draft.

    Any other change to a published record is a pending edit, which is submitted if there is a user.
    """

    correction: Correction
    user: Actor = None
    publish: bool = False

    def _publishes(self, record: Record) -> bool:
        reviewed = ("",) if self.user is None else granted_paths(self.user, "publish")
        return self.publish and record.live and record.path.startswith(reviewed)

    def _allowed(self, cards: QuerySet[Card]) -> QuerySet[Card]:
        cards = cards.filter(kind__in=self.correction.kinds)
        return cards if self.user is None else cards.filter(Reach(self.user, tree(), "change").cards())

    def matches(self, cards: QuerySet[Card]) -> list[int]:
        """In meeting order. Setting a field matches every record that has it."""
        cards, rule = self._allowed(cards).order_by(), self.correction.stored_matches()
        # Sorted here, or the database may walk every card in order to find the few.
        found = dict(cards.filter(rule).values_list("pk", "position"))
        if rule:
            # A pending edit exists only as a revision, which no query reads.
            pending = dict(cards.filter(states.UNFINISHED, has_pending_edit=True).values_list("pk", "position"))
            found = {pk: position for pk, position in found.items() if pk not in pending}
            found |= {change.record.pk: pending[change.record.pk] for change in self.changes(list(pending))}
        return sorted(found, key=found.__getitem__)

    def changes(self, ids: list[int]) -> Iterator[Change]:
        """It writes nothing, and leaves out the records that would stay the same."""
        levels, linker, correction = tree(), Linker(create=False), self.correction
        for some in batched(ids, BATCH):
            records = load_whole(some)
            for pk, latest in latest_versions(records.values()).items():
                record, place = records[pk], levels.place_of(records[pk])
                for original in [record, latest] if latest is not record and self._publishes(record) else [latest]:
                    version, before, problem = with_state(original, {}), correction.cell(original, place), ""
                    try:
                        correction.apply(version, place, linker)
                    except ValidationError as error:
                        problem = " ".join(error.messages)
                    if (after := correction.cell(version, place)) != before or problem:
                        yield Change(record, version, before, after, problem)
                        break

    def openings(self, ids: list[int]) -> Iterator[Opening]:
        if self.publish and any(field.key in _MAY_OPEN for field in self.correction.fields.values()):
            levels, linker = tree(), Linker(create=False)
            for changes in batched(
                (c for c in self.changes(ids) if self._publishes(c.record) and not c.problem), BATCH
            ):
                proposals = [(change.record, with_state(change.record, {})) for change in changes]
                for record, version in proposals:
                    self.correction.apply(version, levels.place_of(record), linker)
                yield from openings_of(proposals)

    def dry_run(self, ids: list[int]) -> Report:
        report = FileReport(str(self.correction), openings=list(self.openings(ids)))
        for record, _version, before, after, problem in self.changes(ids):
            if problem:
                self._note(report, record, ERROR, problem)
                continue
            report.updated += 1
            if len(report.changes) < MAX_LISTED_CHANGES:
                change = FieldChange(self.correction.header, before, after)
                report.changes.append(RowChange("", 0, record.identifier or "", record.title, [change]))
        report.unchanged = len(ids) - report.updated - report.rejected
        return Report(files=[report])

    def start(self) -> Import:
        return Import.objects.create(user=self.user, publish=self.publish, skip_bad=True)  # type: ignore[misc]

    def write(
        self, run: Import, ids: list[int], seen_at: datetime.datetime | None = None, progress: Progress | None = None
    ) -> Report:
        """A record that was edited after `seen_at` is held back. A run that was interrupted starts again."""
        with named_lock(IMPORT_LOCK):
            recover_under_lock()
            if finished := run.files.exclude(state=ImportFile.State.ROLLED_BACK).first():
                return Report(run.pk, [stored_report(finished)])
            report, linker, done = FileReport(str(self.correction)), Linker(), 0
            with writing_file(run, report, set(), self.user) as file:
                for some in journal.paced(ids, BATCH):
                    with journal.journalled(file):
                        self._write(some, seen_at, file, report, linker)
                    done += len(some)
                    if progress:
                        progress(done, len(ids))
        return Report(run.pk, [report])

    def _write(
        self, ids: list[int], seen_at: datetime.datetime | None, file: ImportFile, report: FileReport, linker: Linker
    ) -> None:
        levels, held = tree(), Outcome()
        cards = list(self._allowed(Card.objects.filter(pk__in=ids)))
        fonds = {levels.nodes[card.fonds_id].code for card in cards}
        file.additions["fonds"] = sorted(fonds.union(file.additions["fonds"]))
        for card in (card for card in cards if seen_at and card.modified_at > seen_at):
            held.refused[card.pk] = ValidationError(_("It was edited after you chose it."))
        cards = [card for card in cards if card.pk not in held.refused]
        records = Action(self.user, {}).unlocked(cards, held) if self.user else load_whole(cards)
        before = snapshots_of(list(records.values()))
        had_edits = {pk for pk, record in records.items() if record.has_unpublished_changes}

        def change(chosen: dict[int, Record], *, publish: bool) -> Outcome:
            return change_records(
                chosen.values(),
                lambda version: self.correction.apply(version, levels.place_of(records[version.pk]), linker),
                user=self.user,
                publish=lambda record: publish and self._publishes(record),
                action="yishi.import",
                data={"import": file.run_id},
            )

        outcome = change(records, publish=True)
        if unticked := [pk for pk, error in outcome.refused.items() if isinstance(error, OpeningRefused)]:
            for pk in unticked:
                message = [*outcome.refused.pop(pk).messages, _("The change is kept as a draft, for review.")]
                self._note(report, records[pk], WARNING, " ".join(message))
            outcome.include(change(load_whole(unticked), publish=False))
        journal.note_changed(file, {pk: before[pk] for pk in outcome.changed})
        if self.user:  # Somebody's unfinished edit is theirs to submit.
            unsubmitted = submit_pending_edits([pk for pk in outcome.changed if pk not in had_edits], self.user)
            for pk, error in unsubmitted.refused.items():
                self._note(report, records[pk], WARNING, " ".join(error.messages))
        refused = held.refused | outcome.refused
        for pk, record in load_whole(list(refused)).items():
            self._note(report, record, ERROR, " ".join(refused[pk].messages))
        report.updated += len(outcome.changed)
        report.unchanged += len(records.keys() - refused.keys() - set(outcome.changed))

    def _note(self, report: FileReport, record: Record, level: str, message: str) -> None:
        report.rejected += level == ERROR
        message = f"{record.identifier or record.title[:40]}：{message}"
        report.problems.append(Problem(report.name, "", None, self.correction.header, level, message))
