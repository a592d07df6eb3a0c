"""Locks that work across processes, and that a killed process gives up by itself."""

import fcntl
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import OperationalError, connection, transaction


@contextmanager
def write_lock() -> Iterator[None]:
    """A transaction that writes the catalogue alone: tree paths, 案號 and tallies cannot race.

    SQLite has one writer anyway. Keep the block to a second or two.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            _advisory("pg_advisory_xact_lock", "catalogue")
        yield


@contextmanager
def named_lock(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Held across transactions. Yields False if it is taken and `wait` is off. Do not nest one name."""
    if connection.vendor == "postgresql":
        with _session_lock(name, wait) as held:
            yield held
    else:
        with file_lock(name, wait=wait) as held:
            yield held


@contextmanager
def file_lock(name: str, *, wait: bool = True) -> Iterator[bool]:
    """As named_lock, among the processes that share the data folder."""
    folder = settings.DATA_DIR / "locks"
    folder.mkdir(exist_ok=True)
    with (folder / name).open("w") as handle:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            held = True
        except BlockingIOError:
            held = False
        yield held


@contextmanager
def _session_lock(name: str, wait: bool) -> Iterator[bool]:
    if _advisory("pg_advisory_lock" if wait else "pg_try_advisory_lock", name) is False:
        yield False
        return
    session = connection.connection

    def only_while_held(execute: Callable[..., object], *query: object) -> object:
        # The lock went with its connection. Django would open another, and go on as if it were still held.
        if connection.connection is not session:
            raise OperationalError(f"The connection that held the lock {name} was lost.")
        return execute(*query)

    try:
        with connection.execute_wrapper(only_while_held):
            yield True
    finally:
        if connection.connection is session and not (session.closed or connection.needs_rollback):
            _advisory("pg_advisory_unlock", name)


def _advisory(function: str, name: str) -> object:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [zlib.crc32(name.encode())])
        return cursor.fetchone()[0]
