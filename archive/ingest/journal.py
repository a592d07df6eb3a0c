"""The undo journal. Each entry is written in the transaction of the change that it describes."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Max
from taggit.models import Tag

from archive.catalogue.bulk_sql import insert_rows
from archive.catalogue.restoring import Snapshot
from archive.models import ImportChange, ImportFile, Level, Record, Scan
from authority.models import Entry
from codetables.locks import write_lock
from codetables.models import Classification, Code, Scheme

T = TypeVar("T")
# In the order in which undo removes them.
ADDED_MODELS: tuple[Any, ...] = (Level, Entry, Tag, Classification, Scheme, Code)
_BATCH_SECONDS = 1.5
# A waiting SQLite writer looks again every 100 ms.
_PAUSE_SECONDS = 0.11


def paced(items: list[T], size: int) -> Iterator[list[T]]:
    """Batches that each take a second or two, with a pause after each so that staff can save."""
    start = 0
    while start < len(items):
        began = time.monotonic()
        yield items[start : start + size]
        spent, start = time.monotonic() - began, start + size
        size = max(1, min(size * 2, 2_000, int(size * _BATCH_SECONDS / max(spent, 0.001))))
        if start < len(items) and spent > _PAUSE_SECONDS and not connection.in_atomic_block:
            time.sleep(_PAUSE_SECONDS)


@contextmanager
def journalled(file: ImportFile) -> Iterator[None]:
    """A transaction that notes every level, entry, tag, class and code that comes into being in it."""
    with write_lock():
        last = {model: _last_id(model) for model in ADDED_MODELS}
        waiting = list(Level.objects.filter(awaits_first_record=True).order_by().values_list("pk", flat=True))
        yield
        file.additions["last_scan"] = _last_id(Scan)
        for model, pk in last.items():
            note(file, model._meta.label, model._base_manager.filter(pk__gt=pk).order_by().values_list("pk", flat=True))
        opened = Level.objects.filter(pk__in=waiting, awaits_first_record=False).order_by()
        note(file, "published_levels", opened.values_list("pk", flat=True))
        file.save(update_fields=["additions"])


def _last_id(model: Any) -> int:
    return model._base_manager.aggregate(last=Max("pk"))["last"] or 0


def note(file: ImportFile, what: str, ids: Any) -> None:
    if found := list(ids):
        file.additions[what] = file.additions.get(what, []) + found


def note_created(file: ImportFile, records: list[Any]) -> None:
    insert_rows(ImportChange, ("file_id", "record_id", "left_at"), [(file.pk, r.pk, r.modified_at) for r in records])


def note_changed(file: ImportFile, before: dict[int, Snapshot]) -> None:
    left_at = Record.objects.filter(pk__in=before).order_by().values_list("pk", "modified_at")
    rows = [(file.pk, pk, modified_at, before[pk]) for pk, modified_at in left_at]
    insert_rows(ImportChange, ("file_id", "record_id", "left_at", "before"), rows)
