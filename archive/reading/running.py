"""`read_pages` at the command line: it queues the jobs, and runs them beside any workers that are up."""

import multiprocessing
import os
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from django.db import connection, connections
from django.db.models import QuerySet

from archive import jobs
from archive.catalogue.bulk_sql import batched
from archive.media.conversion import cores
from archive.models import Job, Scan
from archive.reading import pages

# Fewer jobs are not worth another process, which has to load the models too.
_JOBS_PER_PROCESS = 2


class Outcome(NamedTuple):
    counts: Counter[str]
    problems: list[dict[str, str]]


def queue(scans: QuerySet[Scan], *, again: bool) -> list[int]:
    """The ids of jobs that cover the pages. Those of a run that was killed are taken up, not doubled."""
    chosen = scans if again else pages.unread(scans)
    wanted = dict.fromkeys(chosen.order_by("book", "kind", "page").values_list("pk", flat=True))
    job_ids = []
    for pk, arguments in jobs.due(True).filter(handler=pages.HANDLER).values_list("pk", "arguments").iterator():
        covers = arguments["ocr"] and (arguments["since"] or not again)
        if covers and all(scan_id in wanted for scan_id in arguments["scan_ids"]):
            job_ids.append(pk)
            for scan_id in arguments["scan_ids"]:
                del wanted[scan_id]
    return job_ids + [job.pk for job in pages.queue_reading(wanted, again=again)]


def run(job_ids: list[int], jobs_per_process: int = _JOBS_PER_PROCESS) -> Iterator[int]:
    """On every core. Yields each id once its job has ended."""
    count = 1 if connection.in_atomic_block else max(1, min(cores(), len(job_ids) // jobs_per_process))
    if count > 1:
        connections.close_all()
    fork = multiprocessing.get_context("fork")
    others = [fork.Process(target=_help, args=(job_ids[n::count], os.getpid()), daemon=True) for n in range(1, count)]
    for process in others:
        process.start()
    # This process takes the first of each round, and then waits for the rest of the round before it.
    for start in range(0, len(job_ids) + count, count):
        for job_id in job_ids[start : start + 1]:
            jobs.run_now(job_id)
        for job_id in job_ids[max(0, start - count) : start]:
            jobs.run_now(job_id)
            yield job_id
    for process in others:
        process.join()


def _help(job_ids: list[int], parent: int) -> None:
    for job_id in job_ids:
        if os.getppid() == parent:
            jobs.run_now(job_id)


def outcome(job_ids: list[int]) -> Outcome:
    found = Outcome(Counter(), [])
    for ids in batched(job_ids, 500):
        for job in Job.objects.filter(pk__in=ids):
            found.counts.update(job.result.get("counts", {}))
            found.problems.extend(job.result.get("problems", []))
            if job.state != Job.State.DONE:
                found.problems.append({"page": job.label, "message": job.message})
    return found
