"""Writes records in batches, straight to the tables: stock Wagtail makes about 23 pages a second.

A record made here has no revision until it first needs one; see CataloguePage.ensure_revision.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.models import F, Value
from django.db.models.base import ModelState
from django.db.models.functions import Coalesce
from django.utils import timezone
from taggit.models import Tag
from wagtail.models import Page, Revision, WorkflowState

from archive import cards
from archive.history import log_in_bulk
from archive.models import (
    Card,
    Case,
    FileItem,
    Name,
    NameUse,
    Parts,
    Record,
    RecordTag,
    Related,
    Relation,
    Tape,
)
from archive.sql import insert_instances, insert_rows, reserve_ids
from archive.tree import tree
from codetables.book import codebook
from codetables.locks import write_lock


def tag_ids(names: Iterable[str]) -> dict[str, int]:
    wanted = set(names)
    known = dict(Tag.objects.filter(name__in=wanted).values_list("name", "pk")) if wanted else {}
    return known | {name: Tag.objects.get_or_create(name=name)[0].pk for name in sorted(wanted - set(known))}


def new_records(model: Any, values: Iterable[dict[str, Any]]) -> list[Any]:
    """The same as `model(**item)` for each item, at a fraction of the cost."""
    if model is Tape:  # Its StreamField belongs to one instance.
        return [model(**item) for item in values]
    blank = {name: value for name, value in vars(model()).items() if not name.startswith("_")}
    lists = [name for name, value in blank.items() if isinstance(value, list)]
    records = []
    for item in values:
        record = model.__new__(model)
        vars(record).update(blank, _state=ModelState(), translation_key=uuid.uuid4(), **{name: [] for name in lists})
        vars(record).update(item)
        records.append(record)
    return records


def create_records(
    records: list[Any],
    *,
    user: Any = None,
    action: str = "wagtail.create",
    data: dict[str, Any] | None = None,
) -> None:
    """Stores unsaved, valid records. Each has its `level_id`, `identifier`, `live` and `loaded_parts` set."""
    with write_lock():
        levels, book, now = tree(), codebook(), timezone.now()
        for record, pk in zip(records, reserve_ids(Page, len(records)), strict=True):
            record.id = record.page_ptr_id = record.record_ptr_id = pk
            record.loaded_parts = record.loaded_parts or Parts()
            record.derive(levels.place(record.level_id), book)
            record.draft_title, record.has_unpublished_changes = record.title, not record.live
            record.owner_id = record.modified_by_id = user.pk if user else None
            record.latest_revision_created_at = record.modified_at
            if record.live:
                record.first_published_at, record.last_published_at = record.first_published_at or now, now
            record._state.adding = False
        _place_in_tree(records)
        insert_instances(Page, records)
        insert_instances(Record, records)
        for model in (Case, Tape, FileItem):
            insert_instances(model, [record for record in records if type(record) is model])
        insert_parts(records)
        log_in_bulk(records, action, user, data)
        cards.store([cards.Change(r.pk, None, cards.make_card(r, levels), r) for r in records], levels)


def _place_in_tree(records: list[Any]) -> None:
    by_parent = defaultdict(list)
    for record in records:
        by_parent[record.level_id].append(record)
    for parent in Page.objects.filter(pk__in=by_parent).only("path", "depth", "url_path", "locale_id"):
        # The last descendant starts with the last child's path, and the path index finds it at once.
        below = Page.objects.filter(path__gt=parent.path, path__lt=parent.path + "~").order_by("-path")
        last = below.values_list("path", flat=True).first()
        step = Page._str2int(last[len(parent.path) :][: Page.steplen]) if last else 0
        children = by_parent[parent.pk]
        for offset, record in enumerate(children, start=step + 1):
            record.path = parent.path + Page._int2str(offset).zfill(Page.steplen)
            record.depth, record.locale_id = parent.depth + 1, parent.locale_id
            record.url_path = f"{parent.url_path}{record.slug}/"
        Page.objects.filter(pk=parent.pk).update(numchild=F("numchild") + len(children))


def insert_parts(records: list[Any]) -> None:
    names = [(r.pk, order, *name) for r in records for order, name in enumerate(r.loaded_parts.names)]
    insert_rows(NameUse, ("record_id", "sort_order", *Name._fields), names)
    related = [(r.pk, order, *item) for r in records for order, item in enumerate(r.loaded_parts.relations)]
    insert_rows(Relation, ("record_id", "sort_order", *Related._fields), related)
    known = tag_ids(tag for record in records for tag in record.loaded_parts.tags)
    tagged = [(record.pk, known[tag]) for record in records for tag in record.loaded_parts.tags]
    insert_rows(RecordTag, ("content_object_id", "tag_id"), tagged)


def publish_untouched(record_ids: Iterable[int], user: Any = None) -> list[int]:
    """Publishes those of the records that are drafts as imported, and returns their ids.

    The others have revisions or are in a workflow, and go through Wagtail. It checks no permission.
    """
    with write_lock():
        drafts = Record.objects.filter(
            pk__in=list(record_ids),
            live=False,
            latest_revision=None,
            first_published_at=None,
            identifier__isnull=False,
        )
        pages = list(drafts.order_by().only("title", "content_type_id"))
        ids, now = [page.pk for page in pages], timezone.now()
        Page.objects.filter(pk__in=ids).update(
            live=True,
            has_unpublished_changes=False,
            first_published_at=Coalesce("first_published_at", Value(now)),
            last_published_at=now,
        )
        Card.objects.filter(pk__in=ids).update(review="")
        log_in_bulk(pages, "wagtail.publish", user)
        cards.refresh(ids)
    return ids


def delete_records(record_ids: Iterable[int], user: Any = None) -> None:
    """Removes records for good, a few hundred at a time. It checks no permission."""
    with write_lock():
        pages = list(Page.objects.filter(pk__in=list(record_ids)).only("title", "content_type_id", "path"))
        ids, keys = [page.pk for page in pages], [str(page.pk) for page in pages]
        if not ids:
            return
        cards.remove(ids)
        log_in_bulk(pages, "wagtail.delete", user)
        page_type = pages[0].get_base_content_type()
        WorkflowState.objects.filter(base_content_type=page_type, object_id__in=keys).delete()
        Revision.objects.filter(base_content_type=page_type, object_id__in=keys).delete()
        for model in (Case, Tape, FileItem, Record, Page):
            _delete_dependents(model, ids)
            model._base_manager.filter(pk__in=ids).order_by()._raw_delete(connection.alias)
        parents: dict[str, int] = defaultdict(int)
        for page in pages:
            parents[page.path[: -Page.steplen]] += 1
        for path, count in parents.items():
            Page.objects.filter(path=path).update(numchild=F("numchild") - count)


def _delete_dependents(model: Any, ids: list[int]) -> None:
    for relation in model._meta.get_fields(include_parents=False, include_hidden=True):
        points_here = relation.auto_created and not relation.concrete and not relation.many_to_many
        if points_here and not relation.parent_link and relation.on_delete.__name__ == "CASCADE":
            relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": ids}).delete()
