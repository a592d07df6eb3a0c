"""Takes an import back, and rolls back a file whose import was interrupted."""

from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import AnonymousUser
from django.db import transaction
from django.db.models import ProtectedError, Q
from django.utils import timezone
from taggit.models import Tag
from wagtail.models import Page

from archive import access
from archive.access import consent
from archive.access.consent import Opening
from archive.access.opening import openings_of
from archive.access.rights import Rights
from archive.catalogue.bulk_sql import batched
from archive.catalogue.deleting import delete_records
from archive.catalogue.levels import return_to_awaiting
from archive.catalogue.loading import load_records
from archive.catalogue.restoring import Snapshot, restorations, restore_records
from archive.catalogue.tree import note_level_change, tree
from archive.catalogue.users import Actor
from archive.ingest.gained_files import gained_files
from archive.ingest.journal import ADDED_MODELS, paced
from archive.ingest.options import Progress
from archive.models import (
    Card,
    Case,
    Fonds,
    Import,
    ImportChange,
    ImportFile,
    Job,
    Level,
    Record,
    RecordTag,
    Tape,
)
from authority.models import Entry
from codetables.locks import named_lock, write_lock
from codetables.models import Classification, Code, Scheme, Table

IMPORT_LOCK = "import"
State = ImportFile.State


@dataclass
class UndoReport:
    """`left` lists the identifiers of records that were left alone: edited since, given files, or not to be opened."""

    removed: int = 0
    restored: int = 0
    left: list[str] = field(default_factory=list)
    openings: list[Opening] = field(default_factory=list)


def may_undo(run: Import, user: Any) -> bool:
    """A reviewer may. So may whoever imported it, while undoing changes nothing that was ever published."""
    touched = Card.objects.filter(pk__in=ImportChange.objects.filter(file__run=run).values("record_id"))
    fonds = [tree().fonds_pages[pk] for pk in touched.values_list("fonds_id", flat=True).distinct()]
    rights = Rights(user)
    if fonds and all(rights.allow("publish", page) for page in fonds):
        return True
    made = ImportChange.objects.filter(file__run=run, before__isnull=True).values("record_id")
    published = Q(live=True, has_pending_edit=False) | Q(Q(live=True) | Q(withdrawn=True), pk__in=made)
    own = user.is_superuser or run.user_id == user.pk
    return own and not touched.filter(published).exists() and all(rights.allow("change", page) for page in fonds)


def undo_import(run: Import, user: Any = None, progress: Progress | None = None) -> UndoReport:
    """Safe to run again after an interruption. It checks no permission."""
    report = UndoReport()
    with named_lock(IMPORT_LOCK), consent.watching() as report.openings:
        run.files.filter(state=State.DONE).update(state=State.UNDOING)
        total = ImportChange.objects.filter(file__run=run).count()

        def advance(_done: int, _total: int) -> None:
            if progress:
                progress(report.removed + report.restored + len(report.left), total)

        for file in run.files.filter(state__in=[State.WRITING, State.UNDOING]).order_by("-pk"):
            take_back(file, user, report, advance)
        Import.objects.filter(pk=run.pk, undone_at=None).update(undone_at=timezone.now())
    return report


def undo_job(run: Import) -> Job | None:
    return Job.objects.filter(handler="import_undo", arguments__run=run.pk).order_by("pk").last()


def recover(*, wait: bool = False) -> None:
    """Deals with files whose process died. While an import runs, that import has done so already."""
    if ImportFile.objects.filter(state__in=[State.WRITING, State.UNDOING]).exists():
        with named_lock(IMPORT_LOCK, wait=wait) as held:
            if held:
                recover_under_lock()


def recover_under_lock() -> None:
    for file in ImportFile.objects.filter(state__in=[State.WRITING, State.UNDOING]).order_by("-pk"):
        # An undo that was cut short goes on with the rights and the ticks of whoever asked for it.
        job = undo_job(file.run)
        with consent.acting((job.user or AnonymousUser()) if job else None, job.consent if job else ()):
            take_back(file, None, UndoReport())
        if file.state == State.UNDONE:
            Import.objects.filter(pk=file.run_id, undone_at=None).update(undone_at=timezone.now())


def take_back(file: ImportFile, user: Any, report: UndoReport, progress: Progress | None = None) -> None:
    for made, size in ((False, 100), (True, 200)):
        ids = list(file.changes.filter(before__isnull=made).order_by("-pk").values_list("pk", flat=True))
        for batch in paced(ids, size):
            # A file that never went in whole is rolled back whatever that opens.
            with write_lock(), consent.acting(None) if file.state == State.WRITING else nullcontext():
                _take_back_records(list(ImportChange.objects.filter(pk__in=batch)), user, report)
                ImportChange.objects.filter(pk__in=batch).delete()
            if progress:
                progress(len(batch), len(ids))
    _remove_additions(file)
    file.state = State.ROLLED_BACK if file.state == State.WRITING else State.UNDONE
    file.save(update_fields=["state"])


class _Steps(NamedTuple):
    removed: list[int]
    restored: dict[int, Snapshot]
    left: list[int]


def _steps(changes: list[ImportChange], user: Actor) -> _Steps:
    ids, steps, levels = [change.record_id for change in changes], _Steps([], {}, []), tree()
    stored, acting = Card.objects.in_bulk(ids), consent.Consent(user)
    published = dict(Page.objects.filter(pk__in=ids).order_by().values_list("pk", "last_published_at"))
    with_files = gained_files(changes)
    for change in changes:
        if (card := stored.get(change.record_id)) is None:
            continue
        was = change.before["state"]["last_published_at"] if change.before else None
        is_approved = published[card.pk] != (was and datetime.fromisoformat(was))
        if (
            card.modified_at != change.left_at
            or card.pk in with_files
            or (is_approved and not acting.may_open([levels.nodes[card.level_id].path]))
        ):
            steps.left.append(card.pk)
        elif change.before is None:
            steps.removed.append(card.pk)
        else:
            steps.restored[card.pk] = change.before
    return steps


def openings_on_undo(run: Import, user: Actor) -> Iterator[Opening]:
    ids = list(ImportChange.objects.filter(file__run=run).order_by("pk").values_list("pk", flat=True))
    for some in batched(ids, 500):
        removed, restored, _left = _steps(list(ImportChange.objects.filter(pk__in=some)), user)
        going = load_records(removed, parts=False, full_text=False)
        yield from openings_of([*restorations(restored), *((record, None) for record in going)])


def _take_back_records(changes: list[ImportChange], user: Actor, report: UndoReport) -> None:
    removed, restored, left = _steps(changes, consent.current().user)
    put_back, deleted = restore_records(restored, user, "yishi.undo_import"), delete_records(removed, user)
    report.restored += len(put_back.changed)
    report.removed += len(deleted.changed)
    kept = Record.objects.filter(pk__in=[*left, *put_back.refused, *deleted.refused]).order_by("-pk")
    report.left += [identifier or title for identifier, title in kept.values_list("identifier", "title")]


def _remove_additions(file: ImportFile) -> None:
    """Whatever has come into use since, or was edited, stays."""
    for model in ADDED_MODELS:
        for ids in paced(sorted(file.additions.get(model._meta.label, []), reverse=True), 20):
            with write_lock():
                for item in model.objects.filter(pk__in=ids).order_by("-pk"):
                    with suppress(ProtectedError), transaction.atomic():
                        _remove_if_unused(item)
    with write_lock():
        for pk, name in file.additions.get("named_classes", []):
            for item in Classification.objects.filter(pk=pk, name=name):
                item.name = ""
                item.save()
        _return_empty_levels_to_draft(file.additions.get("published_levels", []))


def _remove_if_unused(item: Any) -> None:
    if isinstance(item, Level):
        item.refresh_from_db(fields=["numchild"])
        if not (item.numchild or item.latest_revision_id):
            item.specific.delete()
    elif isinstance(item, Scheme):
        if not item.classes.exists():
            for column in ("case_scheme", "file_scheme"):
                users = Fonds.objects.filter(**{column: item})
                ids = list(users.values_list("pk", flat=True))
                users.update(**{column: None})
                note_level_change(ids)
            item.delete()
    elif not _is_used(item):
        item.delete()


def _is_used(item: Any) -> bool:
    """The uses that no foreign key protects."""
    if isinstance(item, Tag):
        return RecordTag.objects.filter(tag=item).exists()
    if isinstance(item, Entry):
        return bool(item.latest_revision_id) or item.terms.exists()
    if not isinstance(item, Code):
        return False
    if item.table in (Table.TERM, Table.SESSION, Table.SITTING):
        return any(node.type == item.table and node.code == item.code for node in tree().nodes.values())
    if item.table in (Table.VOLUME, Table.REEL):
        records: Any = Case.objects if item.table == Table.VOLUME else Tape.objects
        return records.filter(**{"volume" if item.table == Table.VOLUME else "reel": int(item.code)}).exists()
    lists: dict[str, tuple[Any, str]] = {
        Table.LANGUAGE: (Record, "language_ids"),
        Table.FILE_FORMAT: (Case, "file_format_ids"),
        Table.VIDEO_FORMAT: (Tape, "video_format_ids"),
        Table.ISSUE: (Case, "issues"),
    }
    if item.table not in lists:
        return False
    model, column = lists[item.table]
    wanted = int(item.code) if item.table == Table.ISSUE else item.pk
    return any(wanted in values for values in model.objects.order_by().values_list(column, flat=True).distinct())


def _return_empty_levels_to_draft(level_ids: list[int]) -> None:
    nodes = [node for pk in level_ids if (node := tree().nodes.get(pk)) and node.live]
    empty = [node.id for node in nodes if not Card.objects.filter(access.under(node), live=True).exists()]
    if empty:
        return_to_awaiting(empty)
