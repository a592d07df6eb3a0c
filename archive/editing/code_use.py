"""The uses of a code, class or scheme that no foreign key shows. Only a deletion asks, so these may scan."""

from typing import Any

from wagtail.models import Page, Revision

from archive.models import Case, FileItem, Fonds, Record, Series, Session, Sitting, Tape, Term
from codetables.models import Code, Table

_LEVELS: dict[str, Any] = {Table.TERM: Term, Table.SESSION: Session, Table.SITTING: Sitting}
_NUMBERS: dict[str, tuple[Any, str]] = {
    Table.VOLUME: (Case, "volume"),
    Table.ISSUE: (Case, "issues"),
    Table.REEL: (Tape, "reel"),
}
_ID_LISTS: dict[str, tuple[Any, str]] = {
    Table.LANGUAGE: (Record, "language_ids"),
    Table.FILE_FORMAT: (Case, "file_format_ids"),
    Table.VIDEO_FORMAT: (Tape, "video_format_ids"),
}


def catalogue_uses(row: Any) -> bool:
    table = row.table if isinstance(row, Code) else ""
    if table in _LEVELS:
        return _LEVELS[table].objects.filter(code=row.code).exists()
    if table in _NUMBERS:
        return row.code.isdecimal() and _column_holds(*_NUMBERS[table], int(row.code))
    if table in _ID_LISTS:
        return _column_holds(*_ID_LISTS[table], row.pk)
    keys = {
        column.name
        for model in (Case, Tape, FileItem, Fonds, Series)
        for column in model._meta.concrete_fields
        if column.related_model is type(row)
    }
    return any(_among(_pending(key), row.pk) for key in keys)


def _column_holds(model: Any, column: str, value: int) -> bool:
    stored = model.objects.order_by().values_list(column, flat=True).distinct()
    return _among(stored, value) or _among(_pending(column), value)


def _pending(column: str) -> Any:
    """The column's values in edits that wait to be published."""
    waiting = Page.objects.filter(live=True, has_unpublished_changes=True).values("latest_revision_id")
    return Revision.objects.filter(pk__in=waiting).order_by().values_list(f"content__{column}", flat=True).distinct()


def _among(values: Any, wanted: int) -> bool:
    return any(wanted in value if isinstance(value, list) else wanted == value for value in values)
