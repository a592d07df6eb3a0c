"""Runs the web server and the job workers as one service."""

import ctypes
import gc
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import DatabaseError, close_old_connections, connections

from archive import jobs
from archive.ingest.undo import recover

logger = logging.getLogger(__name__)
IDLE_SECONDS = 0.5
THREADS = 8
_M_ARENA_MAX = -8


def end_with_parent(parent_id: int) -> None:
    """A killed server must not leave processes behind that hold its port or run its jobs."""

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(IDLE_SECONDS)
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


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


def check_port(host: str, port: int) -> None:
    """Raises OSError if it is taken. The web server would share the port with another Yishi in silence."""
    socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()


def _application(_target: str) -> Any:
    from home.wsgi import application

    end_with_parent(os.getppid())
    _collect_garbage_early()
    return application


def _collect_garbage_early() -> None:
    """Commands put collection off, which would add a tenth to a web worker's size."""
    gc.collect()
    gc.freeze()  # No later collection has to walk the code that is loaded by now.
    gc.set_threshold(2_000, 10, 10)


def _share_one_heap() -> None:
    """glibc otherwise keeps each thread's freed memory for that thread, which adds a third to a worker's size."""
    with suppress(AttributeError):  # Other C libraries have no such setting.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def serve_web(host: str, port: int, workers: int, *, access_log: bool) -> None:
    from granian import Granian
    from granian.constants import Interfaces

    _share_one_heap()
    connections.close_all()  # The web workers are forked, and must not share one.
    server = Granian(
        "home.wsgi:application",
        address=host,
        port=port,
        interface=Interfaces.WSGI,
        websockets=False,
        workers=workers,
        blocking_threads=THREADS,
        backpressure=512,
        respawn_failed_workers=True,
        workers_kill_timeout=10,
        log_access=access_log,
    )
    server.serve(target_loader=_application)
