"""Change-log entries for pages that are written in bulk."""

from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from wagtail.models import Page, PageLogEntry

from archive.sql import insert_rows

_COLUMNS = (
    "page_id",
    "content_type_id",
    "label",
    "action",
    "data",
    "timestamp",
    "user_id",
    "content_changed",
    "deleted",
)


def log_in_bulk(pages: Iterable[Page], action: str, user: Any = None, data: dict[str, Any] | None = None) -> None:
    shared = (
        action,
        data or {},
        timezone.now(),
        user.pk if user else None,
        False,
        action == "wagtail.delete",
    )
    insert_rows(PageLogEntry, _COLUMNS, [(page.pk, page.content_type_id, page.title, *shared) for page in pages])
