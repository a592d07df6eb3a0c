"""Small tables that every request reads are held in memory, and checked against the database on each use.

A writer replaces the table's stamp in its own transaction, so no process can read a stale copy.
"""

import uuid
from collections.abc import Callable
from typing import Generic, TypeVar

from django.db import connection

T = TypeVar("T")


def touch(name: str) -> None:
    # A random token, unlike a counter, cannot come round again after a rollback or a restore.
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO codetables_stamp (name, token) VALUES (%s, %s) "
            "ON CONFLICT (name) DO UPDATE SET token = excluded.token",
            [name, uuid.uuid4().hex],
        )


def current_token(name: str) -> str | None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT token FROM codetables_stamp WHERE name = %s", [name])
        row = cursor.fetchone()
    return row[0] if row else None


class Stamped(Generic[T]):
    """Calling it costs one small query. Call it once per request or batch, not once per row."""

    def __init__(self, name: str, load: Callable[[], T]) -> None:
        self.name, self._load = name, load
        self._held: tuple[str | None, T] | None = None

    def __call__(self) -> T:
        token, held = current_token(self.name), self._held
        if held is None or held[0] != token:
            held = self._held = (token, self._load())
        return held[1]

    def touch(self) -> None:
        touch(self.name)
