"""Writes the change log's entries for many pages at once."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.utils import timezone
from wagtail.models import Page, PageLogEntry

from archive.catalogue.bulk_sql import insert_rows
from archive.catalogue.users import Actor, id_of

Details = Mapping[str, object]
_COLUMNS = ("page_id", "content_type_id", "label", "action", "data", "revision_id", "content_changed")


class LogLine(NamedTuple):
    page: Page
    action: str
    data: Details | None = None
    revision_id: int | None = None
    content_changed: bool = False


def write_log(lines: Iterable[LogLine], user: Actor) -> None:
    now, user_id = timezone.now(), id_of(user)
    none: Details = {}
    rows = []
    for page, action, data, *revision in lines:
        label, deleted = page.draft_title or page.title, action == "wagtail.delete"
        rows.append((page.pk, page.content_type_id, label, action, data or none, *revision, deleted, now, user_id))
    insert_rows(PageLogEntry, (*_COLUMNS, "deleted", "timestamp", "user_id"), rows)


def log_in_bulk(pages: Iterable[Page], action: str, user: Actor = None, data: Details | None = None) -> None:
    write_log((LogLine(page, action, data) for page in pages), user)
