"""Runs the web server. Its workers import this before Django is set up, so it imports no models."""

import ctypes
import gc
import logging
import multiprocessing
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from django.db import connections

from home.cli import write_any_character
from home.operations.orphans import end_with_parent

# Shared out in gateway/lanes.py. Each may hold one connection to the database.
THREADS = 8
_M_ARENA_MAX = -8
# Wagtail and its libraries load these wherever they are installed: over 20 MB that no request needs.
_UNUSED = ("cv2", "jinja2", "pillow_heif", "pygments", "yaml")


def check_port(host: str, port: int) -> None:
    """Raises OSError if it is taken. The web server would share the port with another Yishi in silence."""
    socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()


def _application(parent_id: int, _target: str) -> Any:
    _share_one_heap()
    end_with_parent(parent_id)
    write_any_character()
    is_sqlite = (os.environ.get("DATABASE_URL") or "sqlite").startswith("sqlite")  # The settings are not loaded yet.
    with _hidden((*_UNUSED, "psycopg") if is_sqlite else _UNUSED):
        application = import_module("home.wsgi").application
        import_module("home.urls")
    from home.operations.gateway import Gateway

    # Every download that a visitor breaks off would be logged.
    for name in ("_granian.asgi.io", "_granian.asgi.utils"):
        logging.getLogger(name).setLevel(logging.WARNING)
    _tune_garbage_collection()
    # After each query, a thread waits this long to get the interpreter back from a busy one.
    sys.setswitchinterval(0.001)
    return Gateway(application)


@contextmanager
def _hidden(modules: tuple[str, ...]) -> Iterator[None]:
    """Importing one of them fails meanwhile, as if it were not installed."""
    absent = [name for name in modules if name not in sys.modules]
    sys.modules.update(dict.fromkeys(absent))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in absent:
            del sys.modules[name]


def _tune_garbage_collection() -> None:
    gc.collect()
    gc.freeze()  # No later collection has to walk the code that is loaded by now.
    gc.set_threshold(2_000, 10, 10)  # The threshold of commands would add a tenth to a web worker's size.


def _share_one_heap() -> None:
    """glibc otherwise keeps each thread's freed memory for that thread, which adds a third to a worker's size."""
    with suppress(AttributeError):  # Other C libraries have no such setting.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def serve_web(host: str, port: int, workers: int, *, access_log: bool) -> None:
    from granian import Granian
    from granian.constants import Interfaces
    from granian.http import HTTP1Settings

    # A forked worker would wait for ever on threads that only its parent has, such as those of libvips.
    multiprocessing.set_start_method("spawn", force=True)
    connections.close_all()
    server = Granian(
        "home.wsgi:application",
        address=host,
        port=port,
        interface=Interfaces.ASGINL,
        websockets=False,
        workers=workers,
        backpressure=512,
        http1_settings=HTTP1Settings(max_buffer_size=128 * 1024),
        respawn_failed_workers=True,
        workers_kill_timeout=10,
        log_access=access_log,
    )
    server.serve(target_loader=partial(_application, os.getpid()))
