"""Background jobs, queued in the database.

A worker holds a lock for the job that it runs. A running job whose lock is free has lost its worker and
is started again, so every handler must be safe to run twice.
"""

import logging
from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.access import consent
from archive.models import Job
from codetables.locks import named_lock

logger = logging.getLogger(__name__)
MAX_ATTEMPTS = 3

Handler = Callable[..., dict[str, Any] | None]
_handlers: dict[str, Handler] = {}


class JobError(Exception):
    """Ends a job with a message for the person who started it."""


def handler(name: str) -> Callable[[Handler], Handler]:
    """Registers `function(job, **arguments)`. What it returns becomes `job.result`."""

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
    return unfinished.exclude(not_before__gt=timezone.now()).order_by("in_background", "pk")


def run_next(*, in_background: bool | None = None) -> bool:
    """Runs the first due job that no worker holds. False if there is none."""
    unfinished = due(in_background)
    for job_id in list(unfinished.values_list("pk", flat=True)[:200]):
        with named_lock(f"job-{job_id}", wait=False) as held:
            if held and (job := unfinished.filter(pk=job_id).first()):
                _run(job)
                return True
    return False


def run_pending() -> None:
    while run_next():
        pass


def run_now(job_id: int) -> None:
    """Runs a queued job in this process, or waits for the worker that has it."""
    with named_lock(f"job-{job_id}"):
        if not (job := Job.objects.get(pk=job_id)).finished:
            _run(job)


def _run(job: Job) -> None:
    job.attempts, job.state = job.attempts + 1, Job.State.RUNNING
    job.save(update_fields=["attempts", "state"])
    try:
        if job.attempts > MAX_ATTEMPTS:
            raise JobError(_("The job was interrupted too many times and has been given up."))
        # Rights are those of the moment at which the job runs.
        with consent.acting(job.user, job.consent):
            job.result = _handlers[job.handler](job, **job.arguments) or {}
        job.state = Job.State.DONE
    except JobError as error:
        job.state, job.message = Job.State.FAILED, str(error)
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        job.state, job.message = Job.State.FAILED, f"{type(error).__name__}: {error}"
    job.finished_at = timezone.now()
    job.save(update_fields=["state", "message", "result", "finished_at"])
