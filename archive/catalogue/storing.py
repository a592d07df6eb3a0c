"""Writes versions over their records' rows. Every change of a stored record ends here, or in Wagtail's `save`."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from django.db import connection
from django.db.models import F, Model
from wagtail.models import Page, PageViewRestriction

from archive.catalogue import cards
from archive.catalogue.bulk_sql import insert_rows, prepared
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.identifiers import follow_in_relations
from archive.catalogue.outcome import Refusals
from archive.catalogue.signals import refusals_of
from archive.catalogue.tree import Tree, tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import Column, Edit, changed_columns, files_of, tag_ids
from archive.models import Attachment, Card, Name, NameUse, Record, RecordTag, Related, Relation
from codetables.book import codebook
from codetables.locks import write_lock


def overwrite(edits: list[Edit], user: Actor = None) -> Refusals:
    """Stores each version, at its own level, with its card. It makes no revision, and logs only the moves."""
    if not edits:
        return {}
    with write_lock():
        levels, book = tree(), codebook()
        for stored, version in edits:
            if not version.path and version.level_id == levels.place_of(stored).level.id:
                version.path = stored.path
            if not version.path:
                version.derive(levels.place_of(version), book)
        refused = refusals_of(edits)
        store_versions([edit for edit in edits if edit.stored.pk not in refused], user)
    return refused


def store_versions(edits: list[Edit], user: Actor) -> None:
    """The second half of `overwrite`, for changes that the rules have already been asked about."""
    with write_lock():
        levels = tree()
        _move([edit for edit in edits if not edit.version.path], levels, user)
        for stored, version in edits:
            if version.slug != stored.slug and version.path == stored.path:
                version.url_path = f"{stored.url_path.removesuffix(f'{stored.slug}/')}{version.slug}/"
            if not stored.first_published_at:
                follow_in_relations(stored.identifier, version.identifier)
        _update_columns(edits)
        _replace_parts([version for stored, version in edits if version.parts != stored.parts])
        _replace_files([version for stored, version in edits if files_of(version) != files_of(stored)])
        _store_cards([version for _stored, version in edits], levels)


def _move(edits: list[Edit], levels: Tree, user: Actor) -> None:
    """Treebeard's own move would search the whole tree for descendants, which a record never has."""
    if not edits:
        return
    place_in_tree([version for _stored, version in edits])
    leave_tree(stored for stored, _version in edits)

    def named(record: Record) -> dict[str, object]:
        level = levels.place_of(record).level
        return {"id": level.id, "title": level.title}

    write_log(
        (LogLine(new, "wagtail.move", {"source": named(old), "destination": named(new)}) for old, new in edits), user
    )


def place_in_tree(records: list[Record]) -> None:
    """Gives each record a path after the last child of its `level_id`."""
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


def leave_tree(records: Iterable[Page]) -> None:
    for path, count in Counter(record.path[: -Page.steplen] for record in records).items():
        Page.objects.filter(path=path).update(numchild=F("numchild") - count)


def _update_columns(edits: list[Edit]) -> None:
    alike: dict[tuple[Column, ...], list[Record]] = defaultdict(list)
    for stored, version in edits:
        tables: dict[type[Model], list[Column]] = defaultdict(list)
        for column in changed_columns(stored, version):
            tables[column.model].append(column)
        for own in tables.values():
            alike[tuple(own)].append(version)
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        for columns, versions in alike.items():
            table = columns[0].model._meta
            assignments = ", ".join(f"{quote(column.column or '')} = %s" for column in columns)
            rows = ([*(getattr(version, column.attname) for column in columns), version.pk] for version in versions)
            cursor.executemany(
                f"UPDATE {quote(table.db_table)} SET {assignments} WHERE {quote(table.pk.column or '')} = %s",
                prepared(list(columns), rows),
            )


def _replace_parts(versions: list[Record]) -> None:
    if ids := [version.pk for version in versions]:
        for version in versions:
            version.loaded_parts = version.parts
        for model, owner in ((NameUse, "record"), (Relation, "record"), (RecordTag, "content_object")):
            model.objects.filter(**{f"{owner}_id__in": ids}).order_by()._raw_delete(connection.alias)
        insert_parts(versions)


def insert_parts(records: list[Record]) -> None:
    names = [(r.pk, order, *name) for r in records for order, name in enumerate(r.parts.names)]
    insert_rows(NameUse, ("record_id", "sort_order", *Name._fields), names)
    related = [(r.pk, order, *item) for r in records for order, item in enumerate(r.parts.relations)]
    insert_rows(Relation, ("record_id", "sort_order", *Related._fields), related)
    known = tag_ids(tag for record in records for tag in record.parts.tags)
    tagged = [(record.pk, known[tag]) for record in records for tag in record.parts.tags]
    insert_rows(RecordTag, ("content_object_id", "tag_id"), tagged)


def _replace_files(versions: list[Record]) -> None:
    if versions:
        rows = [(version.pk, order, *item) for version in versions for order, item in enumerate(files_of(version))]
        Attachment.objects.filter(record_id__in=[version.pk for version in versions]).delete()
        insert_rows(Attachment, ("record_id", "sort_order", "file_id", "title"), rows)


def _store_cards(versions: list[Record], levels: Tree) -> None:
    old = Card.objects.in_bulk([version.pk for version in versions])
    private = set(PageViewRestriction.objects.filter(page_id__in=old).values_list("page_id", flat=True))
    changes = []
    for version in versions:
        version.loaded_parts, before = version.parts, old[version.pk]
        card = cards.make_card(version, levels, private=version.pk in private, review=before.review)
        changes.append(cards.Change(version.pk, before, card, version))
    cards.store(changes, levels)
