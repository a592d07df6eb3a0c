"""Changes stored records in batches, leaving the revisions and log entries that Wagtail would one by one.

It serves the plain cases only: the record stays in its place, keeps its identifier, and nobody has it in hand.
Call it under the write lock, and refresh the cards afterwards.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db import connection
from django.utils import timezone
from modelcluster.models import get_all_child_relations, get_serializable_data_for_fields
from wagtail.models import PageLogEntry, Revision

from archive import bulk
from archive.loading import load_records
from archive.models import NameUse, RecordTag, Relation


class Edit(NamedTuple):
    """`stored` is the record as it is. `version` is a second copy, changed in memory."""

    stored: Any
    version: Any


def load_whole(ids: list[int]) -> dict[int, Any]:
    """With their child rows in memory, so that serialising them costs no query."""
    records = {record.pk: record for record in load_records(ids)}
    for relation in {relation for record in records.values() for relation in get_all_child_relations(record)}:
        rows = defaultdict(list)
        children = relation.related_model.objects.filter(**{f"{relation.field.name}__in": ids})
        for child in children if children.ordered else children.order_by("pk"):
            rows[getattr(child, relation.field.attname)].append(child)
        for pk, record in records.items():
            if isinstance(record, relation.model):
                vars(record).setdefault("_cluster_related_objects", {})[relation.get_accessor_name()] = rows[pk]
    return records


def revise(edits: list[Edit], *, publish: bool, user: Any, data: dict[str, Any]) -> None:
    now = timezone.now()
    first = {
        stored.pk: _revision(stored, stored.owner_id, stored.latest_revision_created_at)
        for stored, _version in edits
        if not stored.latest_revision_id
    }
    for _stored, version in edits:
        version.modified_at, version.modified_by_id, version.draft_title = now, user and user.pk, version.title
    latest = [_revision(version, user and user.pk, now) for _stored, version in edits]
    Revision.objects.bulk_create([*first.values(), *latest], batch_size=200)

    entries, written = [], []
    for (stored, version), revision in zip(edits, latest, strict=True):
        goes_live = publish and (stored.live or not stored.first_published_at)
        state = {name: getattr(version, name) for name in ("modified_at", "modified_by_id", "draft_title")}
        state |= {"latest_revision_id": revision.pk, "latest_revision_created_at": now}
        state |= {"has_unpublished_changes": not goes_live}
        if goes_live:
            state |= {"live": True, "live_revision_id": revision.pk, "last_published_at": now}
            state |= {"first_published_at": stored.first_published_at or now}
        elif stored.live and stored.pk in first:
            state["live_revision_id"] = first[stored.pk].pk
        # A pending edit exists only as its revision.
        written.append(Edit(stored, with_state(stored if stored.live and not goes_live else version, state)))
        shared = {"page_id": stored.pk, "content_type_id": stored.content_type_id, "label": version.title}
        shared |= {"timestamp": now, "user": user, "revision": revision, "content_changed": True}
        entries.append(PageLogEntry(action="yishi.import", data=data, **shared))
        entries += [PageLogEntry(action="wagtail.publish", **shared)] if goes_live else []
    overwrite(written)
    PageLogEntry.objects.bulk_create(entries, batch_size=500)


def with_state(record: Any, state: dict[str, Any]) -> Any:
    """A copy with other values in some columns."""
    copy = object.__new__(type(record))
    vars(copy).update(vars(record) | state)
    return copy


def _revision(record: Any, user_id: int | None, created_at: Any) -> Revision:
    return Revision(
        content_type_id=record.content_type_id,
        base_content_type=record.get_base_content_type(),
        object_id=str(record.pk),
        object_str=str(record),
        user_id=user_id,
        created_at=created_at,
        content=record.serializable_data(),
    )


def overwrite(edits: list[Edit]) -> None:
    """Writes the columns, names, tags and relations in which each version differs from what is stored."""
    statements = defaultdict(list)
    for stored, version in edits:
        before, after = get_serializable_data_for_fields(stored), get_serializable_data_for_fields(version)
        tables = defaultdict(list)
        for name in (name for name in after if after[name] != before[name]):
            column = stored._meta.get_field(name)
            tables[column.model].append(column)
        for model, columns in tables.items():
            values = [column.get_db_prep_save(getattr(version, column.attname), connection) for column in columns]
            statements[_update_statement(model, columns)].append([*values, stored.pk])
    with connection.cursor() as cursor:
        for statement, rows in statements.items():
            cursor.executemany(statement, rows)
    _replace_parts([version for stored, version in edits if version.parts != stored.parts])


def _update_statement(model: Any, columns: Iterable[Any]) -> str:
    quote = connection.ops.quote_name
    assignments = ", ".join(f"{quote(column.column)} = %s" for column in columns)
    return f"UPDATE {quote(model._meta.db_table)} SET {assignments} WHERE {quote(model._meta.pk.column)} = %s"


def _replace_parts(versions: list[Any]) -> None:
    ids = [version.pk for version in versions]
    for version in versions:
        version.loaded_parts = version.parts
    NameUse.objects.filter(record_id__in=ids).delete()
    Relation.objects.filter(record_id__in=ids).delete()
    RecordTag.objects.filter(content_object_id__in=ids).delete()
    bulk.insert_parts(versions)
