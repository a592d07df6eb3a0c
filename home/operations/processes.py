"""Runs the job workers."""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DatabaseError, close_old_connections

from archive import jobs
from archive.ingest.undo import recover

logger = logging.getLogger(__name__)
IDLE_SECONDS = 0.5


def work_for_ever() -> None:
    while True:
        try:
            recover()
            busy = jobs.run_next()
        except DatabaseError:
            logger.exception("The job worker could not reach the database, and will try again")
            time.sleep(5)
            busy = False
        close_old_connections()
        if not busy:
            time.sleep(IDLE_SECONDS)


@contextmanager
def job_workers(count: int) -> Iterator[None]:
    """Keeps that many workers running, and starts one again if it dies."""
    command = [sys.executable, "-m", "home.cli", "worker", "--parent", str(os.getpid())]
    workers, stopping = [subprocess.Popen(command) for _ in range(count)], threading.Event()

    def revive() -> None:
        while not stopping.wait(2):
            workers[:] = [worker if worker.poll() is None else subprocess.Popen(command) for worker in workers]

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
