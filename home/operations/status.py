"""What the health page and the dashboard say of the site's running. Each check is a few small queries."""

import datetime
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db.models import QuerySet
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.translation import gettext as _

from archive import jobs
from archive.models import Chore, FixityCheck, Job, Worker
from home.operations import chores
from home.operations.processes import HEARTBEAT_SECONDS
from home.operations.verification import import_problems

FAILURES_SEEN = "failures_seen"
LONGEST_WAIT = datetime.timedelta(minutes=30)
LEAST_FREE_BYTES, LEAST_FREE_SHARE = 2 * 1024**3, 0.05


class Check(NamedTuple):
    name: str
    label: str
    text: str
    is_bad: bool


def checks() -> list[Check]:
    last = Chore.objects.in_bulk()
    return [
        _workers(),
        _waiting(),
        _failed(last.get(FAILURES_SEEN)),
        _backup(last.get(chores.BACKUP)),
        _fixity(last.get(chores.FIXITY)),
        _clearing(last.get(chores.CLEARING)),
        *_disks(),
        *(Check("import", _("Interrupted import"), problem, True) for problem in import_problems()),
    ]


def live_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gt=timezone.now() - datetime.timedelta(seconds=4 * HEARTBEAT_SECONDS))


def failed_jobs() -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.FAILED)


def _workers() -> Check:
    count = live_workers().count()
    text = (
        _("%(count)s running.") % {"count": count}
        if count
        else _("None is running, so no job is done. Start “yishi worker”.")
    )
    return Check("workers", _("Job workers"), text, not count)


def _waiting() -> Check:
    waiting = jobs.due().filter(state=Job.State.WAITING)
    counts = {
        "people": waiting.filter(in_background=False).count(),
        "background": waiting.filter(in_background=True).count(),
    }
    text = _("%(people)s that someone waits for, and %(background)s in the background.") % counts
    is_late = waiting.filter(in_background=False, created_at__lt=timezone.now() - LONGEST_WAIT).exists()
    late = _("One was asked for more than half an hour ago.") if is_late else ""
    return Check("waiting", _("Waiting jobs"), f"{text} {late}", is_late)


def _failed(seen: Chore | None) -> Check:
    count = (failed_jobs().filter(finished_at__gt=seen.finished_at) if seen else failed_jobs()).count()
    return Check("failed", _("Failed jobs"), _("%(count)s not yet marked as seen.") % {"count": count}, count > 0)


def _backup(last: Chore | None) -> Check:
    text, is_old = _("None has been made. Run “yishi backup”."), True
    if last and last.details:
        made_at = datetime.datetime.fromisoformat(last.details["made_at"])
        text = _("Made on %(time)s, to %(path)s.") % {"time": _moment(made_at), "path": last.details["path"]}
        is_old = made_at < timezone.now() - settings.YISHI_BACKUP_DAYS * chores.DAY
    problem = last.problem if last else ""
    return Check(
        "backup", _("Last backup"), f"{text} {problem}", bool(problem or (is_old and settings.YISHI_BACKUP_DAYS))
    )


def _fixity(last: Chore | None) -> Check:
    damaged = FixityCheck.objects.exclude(problem="").count()
    text, is_bad = _last_run(last)
    return Check(
        "fixity",
        _("Checksums"),
        f"{_('%(count)s masters are damaged or lost.') % {'count': damaged}} {text}",
        is_bad or damaged > 0,
    )


def _clearing(last: Chore | None) -> Check:
    return Check("clearing", _("Clearing of expired sign-ins and files"), *_last_run(last))


def _last_run(last: Chore | None) -> tuple[str, bool]:
    if last is None:
        return _("Not run yet."), False
    text = _("Last run on %(time)s.") % {"time": _moment(last.finished_at)}
    return f"{text} {last.problem}", bool(last.problem) or last.finished_at < timezone.now() - 3 * chores.DAY


def _disks() -> Iterator[Check]:
    folders = [Path(tempfile.gettempdir()), Path(settings.MEDIA_ROOT), settings.DATA_DIR]
    for folder in {folder.stat().st_dev: folder for folder in folders if folder.exists()}.values():
        total, _used, free = shutil.disk_usage(folder)
        values = {"free": filesizeformat(free), "total": filesizeformat(total), "path": folder}
        # A small disk is judged by its share alone.
        is_low = free < max(total * LEAST_FREE_SHARE, min(LEAST_FREE_BYTES, total / 4))
        yield Check("disk", _("Free disk space"), _("%(free)s of %(total)s, at %(path)s.") % values, is_low)


def _moment(moment: datetime.datetime) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M}"
