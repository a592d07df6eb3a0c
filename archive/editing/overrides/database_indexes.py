"""Indexes that keep the admin's queries from growing with the catalogue.

They are checked after every migration: some are on Wagtail's tables, and SQLite drops an index that Django does not
know of whenever it rebuilds a table.
"""

from typing import Any

from django.db import connection
from django.db.models.signals import post_migrate
from django.dispatch import receiver

_UNFINISHED = "NOT live OR has_pending_edit"
_EVERYWHERE = {
    "card_submitted": ("archive_card", "(position, level_id) WHERE review = 'submitted'"),
    "card_returned": ("archive_card", "(position) WHERE review = 'returned'"),
    "card_unfinished": ("archive_card", f"(modified_by_id, review, withdrawn, modified_at) WHERE {_UNFINISHED}"),
    "card_unfinished_position": ("archive_card", f"(position) WHERE {_UNFINISHED}"),
    "page_log_by_user": ("wagtailcore_pagelogentry", '(user_id, "timestamp")'),
}
# Wagtail finds descendants with LIKE, which SQLite answers only from an index that ignores case.
_SQLITE = {"page_path_nocase": ("wagtailcore_page", "(path COLLATE NOCASE)")}


def install_indexes() -> None:
    tables = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for name, (table, definition) in (_EVERYWHERE | (_SQLITE if connection.vendor == "sqlite" else {})).items():
            if table in tables:
                cursor.execute(f"CREATE INDEX IF NOT EXISTS {name} ON {table} {definition}")


@receiver(post_migrate)
def migrated(sender: Any, **kwargs: Any) -> None:
    if sender.name == "archive":
        install_indexes()
