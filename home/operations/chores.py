"""What a worker does once a day: clears what has expired, and checks a share of the masters."""

import datetime
import logging
import math
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db.models.functions import Coalesce
from django.utils import timezone

from archive.catalogue.bulk_sql import batched
from archive.exchange.sheets.admin.jobs import remove_expired_exports
from archive.ingest.admin.storage import discard_forgotten_uploads
from archive.media import remote
from archive.media.storage import PARTIAL
from archive.media.verification import master_problem
from archive.models import Chore, FixityCheck, Job, StoredFile, Worker
from codetables.locks import named_lock

logger = logging.getLogger(__name__)
BACKUP, CLEARING, FIXITY = "backup", "clearing", "fixity"
DAY = datetime.timedelta(days=1)
_AFTER_FAILURE = datetime.timedelta(hours=1)


def run_due() -> None:
    tasks: dict[str, Callable[[], None]] = {CLEARING: clear_expired, FIXITY: check_share_of_masters}
    for name, task in tasks.items():
        with named_lock(f"chore-{name}", wait=False) as held:
            if held and _is_due(name):
                try:
                    task()
                except Exception as error:
                    logger.exception("The daily %s failed", name)
                    record(name, f"{type(error).__name__}: {error}")
                else:
                    record(name)


def record(name: str, problem: str = "", **details: object) -> None:
    """A failure keeps the details of the last success."""
    values: dict[str, object] = {"finished_at": timezone.now(), "problem": problem}
    if details:
        values["details"] = details
    Chore.objects.update_or_create(name=name, defaults=values)


def _is_due(name: str) -> bool:
    last = Chore.objects.filter(name=name).first()
    if last is None or last.finished_at < _midnight():
        return True
    return bool(last.problem) and last.finished_at < timezone.now() - _AFTER_FAILURE


def _midnight() -> datetime.datetime:
    return timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0)


def clear_expired() -> None:
    call_command("clearsessions")
    remove_expired_exports()
    discard_forgotten_uploads()
    Worker.objects.filter(seen_at__lt=timezone.now() - DAY).delete()
    for folder in (Path(settings.MEDIA_ROOT, PARTIAL), remote.cache_folder()):
        _remove_stale(folder)
    locks = {int(path.name[4:]): path for path in (settings.DATA_DIR / "locks").glob("job-[0-9]*")}
    for ids in batched(locks, 500):
        for pk in Job.objects.filter(pk__in=ids, state=Job.State.DONE).values_list("pk", flat=True):
            locks[pk].unlink(missing_ok=True)


def _remove_stale(folder: Path) -> None:
    """What a killed process was writing, and cached copies that no one has used."""
    for path in folder.glob("*"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < time.time() - 2 * DAY.total_seconds():
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def check_share_of_masters() -> None:
    """Each result is saved as it comes, so a worker that is killed does not start over."""
    for ids in batched(_masters_due(), 20):
        checks = [
            FixityCheck(file=master, problem=master_problem(master), checked_at=timezone.now())
            for master in StoredFile.objects.filter(pk__in=ids)
        ]
        FixityCheck.objects.bulk_create(
            checks, update_conflicts=True, unique_fields=["file"], update_fields=["problem", "checked_at"]
        )


def _masters_due() -> list[int]:
    """Those longest unchecked; any that days without a worker have left overdue; and the damaged, if now mended."""
    days, today = settings.YISHI_FIXITY_DAYS, _midnight()
    earlier = FixityCheck.objects.filter(checked_at__lt=today).values_list("pk", flat=True)
    share = math.ceil(StoredFile.objects.count() / days) - FixityCheck.objects.filter(checked_at__gte=today).count()
    waiting = StoredFile.objects.exclude(fixity__checked_at__gte=today)
    longest = waiting.order_by(Coalesce("fixity__checked_at", "stored_at"), "pk").values_list("pk", flat=True)
    overdue = earlier.filter(checked_at__lt=today - (days - 1) * DAY)
    return list(dict.fromkeys([*longest[: max(share, 0)], *overdue, *earlier.exclude(problem="")]))
