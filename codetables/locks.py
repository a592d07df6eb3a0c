"""Locks that work across processes, and that a killed process gives up by itself."""

import fcntl
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import connection, transaction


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
        held = _advisory("pg_advisory_lock" if wait else "pg_try_advisory_lock", name) is not False
        try:
            yield held
        finally:
            if held and not connection.needs_rollback:
                _advisory("pg_advisory_unlock", name)
        return
    folder = settings.DATA_DIR / "locks"
    folder.mkdir(exist_ok=True)
    with (folder / name).open("w") as handle:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            held = True
        except BlockingIOError:
            held = False
        yield held


def _advisory(function: str, name: str) -> object:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [zlib.crc32(name.encode())])
        return cursor.fetchone()[0]
