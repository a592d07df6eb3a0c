"""Database rows in a form that SQLite and PostgreSQL both read: lists of JSON values."""

import base64
import datetime
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import connection, transaction

from archive.catalogue.bulk_sql import batched, insert_values

# Search indexes are rebuilt after a restore, and sign-ins are not worth the risk of keeping.
_LEFT_OUT = ("archive_search_", "wagtailsearch_indexentry", "django_session")


@contextmanager
def snapshot() -> Iterator[None]:
    """Reads see the database as it was at one moment, while others go on writing."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield
    else:
        # Django's own transactions take the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def stored_tables() -> list[str]:
    known = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    return [name for name in connection.introspection.table_names() if name in known and not name.startswith(_LEFT_OUT)]


def columns_of(table: str) -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)} LIMIT 0")
        return [column[0] for column in cursor.description]


def read_rows(table: str) -> Iterator[tuple[Any, ...]]:
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
        while rows := cursor.fetchmany(200):
            yield from rows


def portable(value: Any) -> Any:
    """For values that JSON lacks. The spellings are SQLite's own, which PostgreSQL also accepts."""
    if isinstance(value, datetime.datetime):
        return str(value.astimezone(datetime.UTC).replace(tzinfo=None) if value.tzinfo else value)
    if isinstance(value, bytes | memoryview):
        return {"base64": base64.b64encode(value).decode()}
    return value.hex if isinstance(value, uuid.UUID) else str(value)


def from_portable(value: dict[str, str]) -> bytes:
    return base64.b64decode(value["base64"])


def write_rows(table: str, columns: list[str], rows: Iterable[list[Any]]) -> None:
    for batch in batched(rows, 1_000):
        insert_values(table, columns, batch)


def empty_all_tables() -> None:
    names = [name for name in connection.introspection.table_names() if name != "django_migrations"]
    quoted = [connection.ops.quote_name(name) for name in names if "_fts" not in name]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute(f"TRUNCATE {', '.join(quoted)}")
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        else:
            for name in quoted:
                cursor.execute(f"DELETE FROM {name}")


def last_ids() -> dict[str, int]:
    """The highest id that each table ever gave out. Logs and harvests still name deleted records by theirs."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name, seq FROM sqlite_sequence")
            return dict(cursor.fetchall())
        found = {}
        for table in stored_tables():
            for sequence in connection.introspection.get_sequences(cursor, table):
                cursor.execute(f"SELECT last_value FROM {connection.ops.quote_name(sequence['name'])}")
                found[table] = cursor.fetchone()[0]
        return found


def set_last_id(table: str, last: int) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            for sequence in connection.introspection.get_sequences(cursor, table):
                cursor.execute("SELECT setval(%s, %s)", [connection.ops.quote_name(sequence["name"]), max(last, 1)])
