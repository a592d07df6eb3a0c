"""Dry run, confirm and undo: each is safe to ask for twice, and each job is safe to run twice."""

from typing import Any

from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from archive import jobs
from archive.ingest.admin import storage
from archive.ingest.admin.preview import COUNTS, preview_of
from archive.ingest.importer import import_files
from archive.ingest.options import Options, Progress
from archive.ingest.undo import may_undo, undo_import, undo_job
from archive.models import Import, ImportFile, ImportUpload, Job
from codetables.locks import write_lock

FLAGS = ("publish", "add_codes", "skip_bad")
# A few thousand rows, which take a second or two. More than this is checked by a job.
CHECKED_AT_ONCE = 256 * 1024


def _enqueue(name: str, label: str, user: Any, **arguments: Any) -> Job:
    return jobs.enqueue(name, label, user, language=translation.get_language(), **arguments)


def _options(upload: ImportUpload, *, dry_run: bool = False) -> Options:
    # Without a user the importer would check no permission at all.
    if upload.user is None or not upload.user.has_perm("archive.add_import"):
        raise jobs.JobError(_("The account that uploaded these files may no longer import."))
    return Options(
        upload.publish, upload.add_codes, upload.skip_bad, dry_run, upload.user, masks=frozenset(upload.masks)
    )


def start_dry_run(upload: ImportUpload, flags: dict[str, bool], masks: list[str] | None = None) -> None:
    """Without `masks`, those chosen earlier stay."""
    is_small = sum(default_storage.size(stored) for _name, stored in upload.files) <= CHECKED_AT_ONCE
    with write_lock():
        upload.refresh_from_db()
        if upload.run_id:
            return
        upload.round, upload.preview, upload.job = upload.round + 1, None, None
        upload.masks = upload.masks if masks is None else masks
        for flag in FLAGS:
            setattr(upload, flag, flags.get(flag, False))
        if not is_small:
            label = _("Dry run of %(files)s") % {"files": upload}
            upload.job = _enqueue("import_dry_run", label, upload.user, upload=upload.pk, round=upload.round)
        upload.save()
    if is_small:
        _dry_run(upload)


def _dry_run(upload: ImportUpload, progress: Progress | None = None) -> None:
    report = import_files(storage.sources(upload), _options(upload, dry_run=True), progress)
    current = ImportUpload.objects.filter(pk=upload.pk, round=upload.round)
    if current.exists():
        for (_name, stored), file in zip(upload.files, report.files, strict=True):
            storage.save_problems(stored, file.problems)
        current.update(preview=preview_of(report))


@jobs.handler("import_dry_run")
def run_dry_run(job: Job, upload: int, round: int, language: str) -> dict[str, Any]:
    with translation.override(language):
        if current := ImportUpload.objects.filter(pk=upload, round=round).first():
            _dry_run(current, job.report)
    return {"url": reverse("import_upload", args=[upload])}


def confirm(upload: ImportUpload, seen_round: int) -> bool:
    """False if the dry run that the user saw is not the latest. Asked again, it restarts only a job that failed."""
    with write_lock():
        upload.refresh_from_db()
        if upload.run is None:
            if upload.preview is None or seen_round != upload.round:
                return False
            upload.run = Import.objects.create(user=upload.user, **{flag: getattr(upload, flag) for flag in FLAGS})
        elif not can_resume(upload):
            return True
        upload.job = _enqueue("import_run", _("Import of %(files)s") % {"files": upload}, upload.user, upload=upload.pk)
        upload.save()
    return True


def can_resume(upload: ImportUpload) -> bool:
    failed = upload.job is not None and upload.job.state == Job.State.FAILED
    return failed and upload.run is not None and undo_job(upload.run) is None and not upload.run.undone_at


@jobs.handler("import_run")
def run_import(job: Job, upload: int, language: str) -> dict[str, Any]:
    with translation.override(language):
        confirmed = ImportUpload.objects.get(pk=upload)
        # An administrator can retry a failed job long afterwards.
        if confirmed.job_id != job.pk or (confirmed.run and confirmed.run.undone_at):
            raise jobs.JobError(_("This import has since been undone or started again."))
        report = import_files(storage.sources(confirmed), _options(confirmed), job.report, confirmed.run)
        message = _("%(created)s created, %(updated)s updated, %(unchanged)s unchanged, %(rejected)s rejected.")
        counts = {count: report.total(count) for count in COUNTS}
    result = {"url": reverse("import_detail", args=[report.import_id])}
    return result | ({"message": message % counts} if report.accepted else {})


def import_job(run: Import) -> Job | None:
    return Job.objects.filter(pk__in=ImportUpload.objects.filter(run=run).values("job")).first()


def start_undo(run: Import, user: Any) -> Job:
    """Gives the job to wait for, which is the import's own while that is unfinished."""
    with write_lock():
        if (importing := import_job(run)) and not importing.finished:
            return importing
        if (earlier := undo_job(run)) and earlier.state != Job.State.FAILED:
            return earlier
        return _enqueue("import_undo", _("Undoing import %(id)s") % {"id": run.pk}, user, run=run.pk)


@jobs.handler("import_undo")
def run_undo(job: Job, run: int, language: str) -> dict[str, Any]:
    with translation.override(language):
        wanted = Import.objects.get(pk=run)
        # The records may have been published since the undo was asked for.
        is_untouched = wanted.files.filter(state=ImportFile.State.DONE).exists()
        if job.user is None or not job.user.is_active or (is_untouched and not may_undo(wanted, job.user)):
            raise jobs.JobError(_("You may no longer undo this import. Ask a reviewer."))
        report = undo_import(wanted, job.user, job.report)
        counts = {"removed": report.removed, "restored": report.restored, "left": len(report.left)}
        message = _("Undone: %(removed)s removed, %(restored)s restored, %(left)s left alone.") % counts
    return {"url": reverse("import_detail", args=[run]), "message": message, "left": report.left}
