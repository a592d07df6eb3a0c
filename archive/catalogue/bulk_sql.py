"""Bulk inserts that skip model instances. Call them under the write lock."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, connections, models

T = TypeVar("T")
_PLAIN = {"CharField", "TextField", "SlugField", "BooleanField", "ForeignKey", "OneToOneField"}


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)", [table, count]
            )
            return [row[0] for row in cursor.fetchall()]
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
        last = (cursor.fetchone() or [0])[0]
    return list(range(last + 1, last + 1 + count))


def insert_rows(model: type[models.Model], attnames: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Inserts into the model's own table. Values are as a model instance would hold them."""
    by_attname = {column.attname: column for column in model._meta.local_concrete_fields}
    columns = [by_attname[attname] for attname in attnames]
    insert_values(model._meta.db_table, [column.column or "" for column in columns], prepared(columns, rows))


def insert_values(table: str, columns: Sequence[str], rows: list[list[Any]]) -> None:
    """Values are as the database takes them."""
    if not rows:
        return
    quote = connection.ops.quote_name
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)


def insert_instances(model: type[models.Model], instances: Iterable[models.Model]) -> None:
    """Inserts the columns of `model`'s own table, primary key included."""
    attnames = [column.attname for column in model._meta.local_concrete_fields]
    insert_rows(model, attnames, ([item.__dict__[name] for name in attnames] for item in instances))


def prepared(columns: list[Any], rows: Iterable[Sequence[Any]]) -> list[list[Any]]:
    database = connections["default"]
    special = [
        (index, column)
        for index, column in enumerate(columns)
        if column.get_internal_type() not in _PLAIN and "Integer" not in column.get_internal_type()
    ]
    ready = [list(row) for row in rows]
    for index, column in special:
        # A batch repeats one timestamp or empty list thousands of times.
        last, result = object(), None
        for row in ready:
            value = row[index]
            if value is not last and not (value == [] and last == []):
                last, result = value, column.get_db_prep_save(value, database)
            row[index] = result
    return ready
