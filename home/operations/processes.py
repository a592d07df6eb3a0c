"""Runs the job workers."""

import logging
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import Error, close_old_connections, connection
from django.utils import timezone

from archive import jobs
from archive.access.open_pages import open_pages
from archive.ingest.undo import recover
from archive.models import Job, Worker
from codetables.locks import file_lock
from home.operations import chores

logger = logging.getLogger(__name__)
IDLE_SECONDS = 0.5
HEARTBEAT_SECONDS = 30
CHECKPOINT_SECONDS = 600
BACKGROUND_NICENESS = 10


def work_for_ever() -> None:
    """Runs the jobs that people wait for. Background jobs get processes of their own, so they never take its place."""
    _every(HEARTBEAT_SECONDS, report_alive)
    _every(60, chores.run_due)
    _every(CHECKPOINT_SECONDS, open_pages.save_checkpoint)
    _every(3, BackgroundWorkers().start_as_needed)
    while True:
        try:
            recover()
            busy = jobs.run_next(in_background=False)
        except Error:
            logger.exception("The job worker could not reach the database, and will try again")
            connection.close()
            time.sleep(5)
            busy = False
        close_old_connections()
        if not busy:
            time.sleep(IDLE_SECONDS)


def work_in_background() -> None:
    """Ends when no background job is left, which gives back the memory of whatever models it loaded."""
    os.nice(BACKGROUND_NICENESS)
    for place in _background_places():
        with file_lock(place, wait=False) as held:
            if held:
                while jobs.run_next(in_background=True):
                    close_old_connections()
                return


class BackgroundWorkers:
    """Starts a process for each background job, up to the machine's limit, which all its workers share."""

    def __init__(self) -> None:
        self.started: list[subprocess.Popen[bytes]] = []

    def start_as_needed(self) -> None:
        self.started = [process for process in self.started if process.poll() is None]
        wanted = jobs.unclaimed(True, settings.YISHI_BACKGROUND_JOBS - len(self.started))
        if wanted and any(map(_is_free, _background_places())):
            self.started.append(_start_worker("--background"))


def _background_places() -> list[str]:
    return [f"background-{socket.gethostname()}-{number}" for number in range(settings.YISHI_BACKGROUND_JOBS)]


def _is_free(place: str) -> bool:
    with file_lock(place, wait=False) as held:
        return held


def report_alive() -> None:
    job = Job.objects.filter(pk__in=list(jobs.running)).only("pk").first()
    name = f"{socket.gethostname()}:{os.getpid()}"
    Worker.objects.update_or_create(name=name, defaults={"seen_at": timezone.now(), "job": job})


def _every(seconds: float, task: Callable[[], None]) -> None:
    """In a thread of its own, since a job may take hours."""

    def repeat() -> None:
        while True:
            try:
                task()
            except Exception:
                logger.exception("The job worker could not run %s, and will try again", task.__name__)
            connection.close()
            time.sleep(seconds)

    threading.Thread(target=repeat, daemon=True).start()


def _start_worker(*flags: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen([sys.executable, "-m", "home.cli", "worker", "--parent", str(os.getpid()), *flags])


@contextmanager
def job_workers(count: int) -> Iterator[None]:
    """Keeps that many workers running, and starts one again if it dies."""
    workers, stopping = [_start_worker() for _ in range(count)], threading.Event()

    def revive() -> None:
        while not stopping.wait(2):
            workers[:] = [worker if worker.poll() is None else _start_worker() for worker in workers]

    watcher = threading.Thread(target=revive, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        stopping.set()
        watcher.join()
        for worker in workers:
            worker.terminate()
            worker.wait()
