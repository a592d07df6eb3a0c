"""Background jobs, queued in the database.

A worker holds a lock for the job that it runs. A running job whose lock is free has lost its worker and
is started again, as is one that lost the database, so every handler must be safe to run twice.
"""

import datetime
import logging
from collections.abc import Callable
from typing import Any

from django.db import InterfaceError, OperationalError, connection
from django.db.models import Case, QuerySet, When
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.access import consent
from archive.models import Job
from codetables.locks import named_lock

logger = logging.getLogger(__name__)
MAX_ATTEMPTS = 3
RETRY_PAUSE = datetime.timedelta(seconds=30)
# A lost connection, a deadlock, a locked or a full database: none of these is the job's fault.
_PASSING = (OperationalError, InterfaceError)

Handler = Callable[..., dict[str, Any] | None]
_handlers: dict[str, Handler] = {}
_going_last: list[str] = []
# The jobs that this process is running.
running: list[int] = []


class JobError(Exception):
    """Ends a job with a message for the person who started it."""


def handler(name: str, *, goes_last: bool = False) -> Callable[[Handler], Handler]:
    """Registers `function(job, **arguments)`. What it returns becomes `job.result`.

    `goes_last` is for work that can fill the queue for weeks, and lets every later job pass it.
    """
    _going_last.extend([name] * goes_last)

    def register(function: Handler) -> Handler:
        _handlers[name] = function
        return function

    return register


def enqueue(name: str, label: str, user: Any = None, *, in_background: bool = False, **arguments: Any) -> Job:
    """`in_background` is for long machine work. Such jobs run side by side, one to a core, so queue many small ones."""
    if name not in _handlers:
        raise LookupError(f"No job handler is called {name!r}")
    ticked = sorted(consent.current().tokens)
    return Job.objects.create(
        handler=name, label=label, user=user, arguments=arguments, consent=ticked, in_background=in_background
    )


def due(in_background: bool | None = None) -> QuerySet[Job]:
    """The unfinished jobs whose time has come, of one kind or of both, in the order in which they run."""
    unfinished = Job.objects.filter(state__in=[Job.State.WAITING, Job.State.RUNNING])
    if in_background is not None:
        unfinished = unfinished.filter(in_background=in_background)
    goes_last = Case(When(handler__in=_going_last, then=1), default=0)
    return unfinished.exclude(not_before__gt=timezone.now()).order_by("in_background", goes_last, "pk")


def run_next(*, in_background: bool | None = None) -> bool:
    """Runs the first due job that no worker holds. False if there is none."""
    unfinished = due(in_background)
    job_ids = list(unfinished.values_list("pk", flat=True)[:200])
    return any(_attempt(job_id, unfinished, wait=False) for job_id in job_ids)


def run_pending() -> None:
    while run_next():
        pass


def run_now(job_id: int) -> None:
    """Runs a queued job in this process, or waits for the worker that has it."""
    unfinished = Job.objects.filter(state__in=[Job.State.WAITING, Job.State.RUNNING])
    while unfinished.filter(pk=job_id).exists():
        _attempt(job_id, unfinished, wait=True)


def unclaimed(in_background: bool, most: int) -> int:
    """How many due jobs no worker holds, counting no further than `most`."""
    found = 0
    for job_id, state in list(due(in_background).values_list("pk", "state")[:200]):
        if found == most:
            break
        if state == Job.State.WAITING:
            found += 1
        else:
            with named_lock(f"job-{job_id}", wait=False) as held:
                found += held
    return found


def retry(job_id: int) -> bool:
    """Queues a failed job again. It keeps its user, whose rights are checked anew."""
    fresh = {"state": Job.State.WAITING, "attempts": 0, "message": "", "finished_at": None, "not_before": None}
    return bool(Job.objects.filter(pk=job_id, state=Job.State.FAILED).update(**fresh))


def _attempt(job_id: int, among: QuerySet[Job], *, wait: bool) -> bool:
    job = None
    running.append(job_id)
    try:
        with named_lock(f"job-{job_id}", wait=wait) as held:
            if held and (job := among.filter(pk=job_id).first()):
                _run(job)
    except _PASSING as error:
        if job is None:
            raise
        _postpone(job, error)
    finally:
        running.remove(job_id)
    return job is not None


def _postpone(job: Job, error: Exception) -> None:
    """If even this fails, the job stays running with its lock free, and is started again all the same."""
    logger.warning("Job %s was interrupted, and will run again: %s", job.pk, error)
    if not connection.in_atomic_block:
        connection.close()
    Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts).update(
        state=Job.State.WAITING,
        not_before=timezone.now() + RETRY_PAUSE * (job.attempts - 1),
        message=f"{type(error).__name__}: {error}",
    )


def _run(job: Job) -> None:
    job.attempts, job.state = job.attempts + 1, Job.State.RUNNING
    job.save(update_fields=["attempts", "state"])
    try:
        if job.attempts > MAX_ATTEMPTS:
            given_up = _("The job was interrupted too many times and has been given up.")
            raise JobError(f"{given_up} {job.message}".strip())
        job.message = ""
        # Rights are those of the moment at which the job runs.
        with consent.acting(job.user, job.consent):
            job.result = _handlers[job.handler](job, **job.arguments) or {}
        job.state = Job.State.DONE
    except JobError as error:
        job.state, job.message = Job.State.FAILED, str(error)
    except _PASSING:
        raise
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        job.state, job.message = Job.State.FAILED, f"{type(error).__name__}: {error}"
    job.finished_at = timezone.now()
    job.save(update_fields=["state", "message", "result", "finished_at"])
