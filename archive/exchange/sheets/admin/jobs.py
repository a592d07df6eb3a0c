"""Exports too large for a request. The file waits in the default storage for whoever asked for it."""

import datetime
import uuid
from tempfile import TemporaryFile
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from archive import jobs
from archive.exchange.sheets.admin.selections import select
from archive.exchange.sheets.records import export_records
from archive.exchange.sheets.sessions import export_zip
from archive.models import Job
from archive.spreadsheets.writers.output import ExportError
from codetables.locks import write_lock

HANDLER = "export_records"
KEPT_DAYS = 7


def start_export(user: Any, title: str, **wanted: Any) -> Job:
    """A second click finds the first click's job."""
    with write_lock():
        for job in Job.objects.filter(handler=HANDLER, user=user, finished_at=None):
            if wanted.items() <= job.arguments.items():
                return job
        label = _("Export of %(title)s") % {"title": title}
        name = f"exports/{uuid.uuid4().hex}"
        return jobs.enqueue(HANDLER, label, user, language=translation.get_language(), stored=name, **wanted)


def _expiry() -> datetime.datetime:
    return timezone.now() - datetime.timedelta(days=KEPT_DAYS)


def finished_exports(user: Any) -> QuerySet[Job]:
    return Job.objects.filter(handler=HANDLER, user=user, state=Job.State.DONE, finished_at__gt=_expiry())


def remove_expired_exports() -> None:
    try:
        names = default_storage.listdir("exports")[1]
    except FileNotFoundError:
        return
    for name in names:
        if default_storage.get_modified_time(f"exports/{name}") < _expiry():
            default_storage.delete(f"exports/{name}")


@jobs.handler(HANDLER)
def run_export(
    job: Job, *, kind: str, query: str, file_format: str, by_session: bool, language: str, stored: str
) -> dict[str, Any]:
    with translation.override(language), TemporaryFile() as target:
        try:
            if job.user is None or not job.user.is_active:
                raise ExportError(_("The account that asked for this export is closed."))
            selection = select(kind, query, job.user)
            job.report(0, selection.cards.count())
            write = export_zip if by_session else export_records
            count = write(selection.cards, target, file_format, advance=lambda n: job.report(job.done + n, job.total))
        except ExportError as error:
            raise jobs.JobError(str(error)) from None
        default_storage.delete(stored)
        stored = default_storage.save(stored, File(target))
        remove_expired_exports()
        return {
            "url": reverse("exports"),
            "message": _("The export is ready to download."),
            "stored": stored,
            "name": f"{selection.stem}.{'zip' if by_session else file_format}",
            "count": count,
        }
