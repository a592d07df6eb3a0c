"""Versions of records in memory, and their form in a revision.

A version is a record with its `loaded_parts` and attachments, so reading it costs no query. It is either what is
stored, what a revision holds, or a changed copy of one of those.
"""

import copy
import datetime
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from taggit.models import Tag
from wagtail.fields import StreamField
from wagtail.models import COMMENTS_RELATION_NAME, Page, Revision

from archive.catalogue.loading import load_records
from archive.models import Attachment, Card, MoveRequest, Name, Parts, Record, Related, StoredFile
from authority.models import Entry
from codetables.book import codebook
from codetables.models import Classification, Code

T = TypeVar("T")
R = TypeVar("R", bound=Record)
# The JSON that Wagtail keeps in a revision.
Content = dict[str, Any]
Column = models.Field
# The rest of a page's columns hold its state and its place in the tree, which no revision brings back.
_PAGE_CONTENT = {"title", "slug", "seo_title", "show_in_menus", "search_description", "go_live_at", "expire_at"}
_encode = DjangoJSONEncoder().default


def _by_model(function: Callable[[type[Record]], T]) -> Callable[[type[Record]], T]:
    """`cache`, typed: mypy does not take a model's class for hashable."""
    return cast("Callable[[type[Record]], T]", cache(function))


class Edit(NamedTuple):
    """`stored` is the record as it is. `version` is a second copy, changed in memory."""

    stored: Record
    version: Record


def load_whole(ids: Iterable[int] | Iterable[Card]) -> dict[int, Record]:
    """The stored versions, by id."""
    records = {record.pk: record for record in load_records(ids)}
    attached = defaultdict(list)
    for item in Attachment.objects.filter(record_id__in=records):
        attached[item.record_id].append(item)
    for pk, record in records.items():
        record._cluster_related_objects = {"attachments": attached[pk]}
    return records


def with_state(record: R, state: Mapping[str, object]) -> R:
    """A copy with other values in some columns."""
    twin = object.__new__(type(record))
    twin.__dict__.update(vars(record), **state)
    twin._state = copy.copy(record._state)
    twin._state.fields_cache = {}
    twin._cluster_related_objects = dict(vars(record).get("_cluster_related_objects", {}))
    return twin


def rehang(version: Record, level_id: int) -> None:
    """Gives a version another level. Storing it then moves the record."""
    version.path, version.level_id = "", level_id


def files_of(version: Record) -> list[tuple[int, str]]:
    held = vars(version).get("_cluster_related_objects", {}).get("attachments")
    return [(item.file_id, item.title) for item in (version.attachments.all() if held is None else held)]


def changed_columns(before: Record, after: Record, columns: Iterable[Column] | None = None) -> list[Column]:
    old, new = vars(before), vars(after)
    return [
        column
        for column in (before._meta.concrete_fields if columns is None else columns)
        if old[column.attname] is not new[column.attname] and _plain(column, before) != _plain(column, after)
    ]


def _plain(column: Column, record: Record) -> object:
    value = getattr(record, column.attname)
    return [block["value"] for block in value.get_prep_value()] if isinstance(column, StreamField) else value


def says_the_same(first: Record, second: Record) -> bool:
    """Whether two versions hold the same content. Their places are not compared."""
    if changed_columns(first, second, _content_columns(type(first))):
        return False
    return first.parts == second.parts and files_of(first) == files_of(second)


@_by_model
def _content_columns(model: type[Record]) -> list[Column]:
    return [
        column
        for column in model._meta.concrete_fields
        if (column.name in _PAGE_CONTENT if column.model is Page else column.serialize)
        and column.attname not in model.kept_across_revisions
    ]


def latest_versions(records: Iterable[Record]) -> dict[int, Record]:
    """What the form would open for each: its pending edit, at the level it waits to move to, or else itself."""
    latest = {record.pk: record for record in records}
    edited = [record for record in latest.values() if record.has_unpublished_changes and record.latest_revision_id]
    if edited:
        latest |= in_revisions({record.latest_revision_id or 0: record for record in edited})
        requests = MoveRequest.objects.filter(pk__in=[record.pk for record in edited])
        for pk, level_id in requests.values_list("pk", "destination_id"):
            rehang(latest[pk], level_id)
    return latest


def in_revisions(records: Mapping[int, Record]) -> dict[int, Record]:
    """Takes stored records by the id of one revision of each, and gives those revisions by record id."""
    contents = Revision.objects.filter(pk__in=records).order_by().values_list("pk", "content")
    return {version.pk: version for version in from_contents([(records[pk], content) for pk, content in contents])}


def from_contents(pairs: list[tuple[Record, Content]]) -> list[Record]:
    """Wagtail's `with_content_json`, with a fixed number of queries."""
    contents = without_dangling([(type(stored), content) for stored, content in pairs])
    tag_ids = {item["tag"] for content in contents for item in content.get("tagged_items", ())}
    tags = dict(Tag.objects.filter(pk__in=tag_ids).values_list("pk", "name"))
    return [_from_content(stored, content, tags) for (stored, _raw), content in zip(pairs, contents, strict=True)]


def _from_content(stored: Record, content: Content, tags: dict[int, str]) -> Record:
    values = {
        column.attname: column.to_python(content[column.name]) if column.name in content else column.get_default()
        for column in _content_columns(type(stored))
    }
    if stored.first_published_at:
        values |= {name: getattr(stored, name) for name in ("identifier", "identifier_supplied", "slug")}
    version = with_state(stored, values)

    def rows(relation: str) -> list[Content]:
        return sorted(content.get(relation, ()), key=lambda row: row.get("sort_order") or 0)

    version.loaded_parts = Parts(
        tuple(Name(u["role"], u["written"], u["entry"], u["agency"], u["post"]) for u in rows("name_uses")),
        tuple(tags[item["tag"]] for item in rows("tagged_items")),
        tuple(Related(item["identifier"], item["name"], item["description"]) for item in rows("relations")),
    )
    attached = [Attachment(file_id=item["file"], title=item["title"]) for item in rows("attachments")]
    version._cluster_related_objects = {"attachments": attached}
    return version


def without_dangling(contents: list[tuple[type[Record], Content]]) -> list[Content]:
    """An old revision still opens after a code, class, entry, tag or file that only it used was deleted."""
    book = codebook()

    def existing(model: type[models.Model], relation: str, *keys: str) -> set[int]:
        ids = {row[key] for _model, content in contents for row in content.get(relation, ()) for key in keys}
        return set(model._default_manager.filter(pk__in=ids - {None}).order_by().values_list("pk", flat=True))

    tags, files = existing(Tag, "tagged_items", "tag"), existing(StoredFile, "attachments", "file")
    entries = existing(Entry, "name_uses", "entry", "agency")
    known: dict[object, Mapping[int, object]] = {Code: book.codes, Classification: book.classes}
    cleaned = []
    for model, original in contents:
        content = dict(original)
        for column in (column for column in _coded_columns(model) if content.get(column.name)):
            if not column.is_relation:
                content[column.name] = [pk for pk in content[column.name] if pk in book.codes]
            elif content[column.name] not in known[column.related_model]:
                content[column.name] = None
        content["tagged_items"] = [row for row in content.get("tagged_items", ()) if row["tag"] in tags]
        content["attachments"] = [row for row in content.get("attachments", ()) if row["file"] in files]
        content["name_uses"] = [
            row | {key: None for key in ("entry", "agency") if row[key] not in entries}
            for row in content.get("name_uses", ())
        ]
        cleaned.append(content)
    return cleaned


@_by_model
def _coded_columns(model: type[Record]) -> list[Column]:
    columns = model._meta.concrete_fields
    return [c for c in columns if c.related_model in (Code, Classification) or c.name.endswith("_ids")]


def contents_of(versions: list[Record]) -> list[Content]:
    """Wagtail's `serializable_data`, as plain JSON, without a model instance for each name and tag."""
    tags = tag_ids(tag for version in versions for tag in version.parts.tags)
    return [_content_of(version, tags) for version in versions]


def _content_of(version: Record, tags: dict[str, int]) -> Content:
    values, parts, pk = vars(version), version.parts, version.pk
    content = {"pk": pk}
    for name, attname, spell in _spellings(type(version)):
        value = values[attname]
        content[name] = value if spell is None or value is None else spell(value)

    def rows(names: tuple[str, ...], items: Iterable[tuple[object, ...]]) -> list[Content]:
        return [dict(zip(names, item, strict=True), pk=None, record=pk, sort_order=i) for i, item in enumerate(items)]

    content["name_uses"] = rows(("role", "written", "entry", "agency", "post"), parts.names)
    content["relations"] = rows(Related._fields, parts.relations)
    content["attachments"] = rows(("file", "title"), files_of(version))
    content["tagged_items"] = [{"pk": None, "tag": tags[tag], "content_object": pk} for tag in parts.tags]
    content[COMMENTS_RELATION_NAME] = []
    return content


@_by_model
def _spellings(model: type[Record]) -> list[tuple[str, str, Callable[[Any], object] | None]]:
    def spelling(column: Column) -> Callable[[Any], object] | None:
        if isinstance(column, StreamField):
            return lambda value: DjangoJSONEncoder().encode(column.get_prep_value(value))
        if isinstance(column, models.DateTimeField):
            return lambda moment: _encode(moment.astimezone(datetime.UTC))
        if isinstance(column, models.UUIDField):
            return uuid.UUID.__str__
        return _encode if isinstance(column, models.DateField) else None

    return [(column.name, column.attname, spelling(column)) for column in model._meta.fields if column.serialize]


def tag_ids(names: Iterable[str]) -> dict[str, int]:
    wanted = set(names)
    known = dict(Tag.objects.filter(name__in=wanted).values_list("name", "pk")) if wanted else {}
    return known | {name: Tag.objects.get_or_create(name=name)[0].pk for name in sorted(wanted - set(known))}
