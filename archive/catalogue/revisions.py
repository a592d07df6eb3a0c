"""Wagtail's revision rows, many at a time. Call these under the write lock."""

import datetime
from collections.abc import Callable, Iterable, Mapping

from django.contrib.contenttypes.models import ContentType
from django.db import connection
from wagtail.models import Page, Revision

from archive.catalogue.bulk_sql import insert_rows, reserve_ids
from archive.catalogue.versions import Content, contents_of
from archive.models import Record
from archive.models.base import CataloguePage

_COLUMNS = ("id", "content_type_id", "base_content_type_id", "object_id", "object_str", "user_id", "created_at")


def page_type() -> ContentType:
    return ContentType.objects.get_for_model(Page)


def add_revisions(versions: list[tuple[CataloguePage, int | None, datetime.datetime]]) -> None:
    """Takes each version with its author's id and its time. It becomes the latest in memory, and not yet in its row."""
    if not versions:
        return
    records = iter(contents_of([page for page, *_rest in versions if isinstance(page, Record)]))
    rows, base_type = [], page_type().pk
    for (page, user_id, moment), pk in zip(versions, reserve_ids(Revision, len(versions)), strict=True):
        content = next(records) if isinstance(page, Record) else page.serializable_data()
        rows.append((pk, page.content_type_id, base_type, str(page.pk), str(page), user_id, moment, content))
        page.latest_revision_id, page.latest_revision_created_at = pk, moment
    insert_rows(Revision, (*_COLUMNS, "content"), rows)


def ensure_revisions(stored: Iterable[CataloguePage]) -> None:
    """A page that was written in bulk has no revision. It gets one of its stored state before anything changes it."""
    bare = [page for page in stored if not page.latest_revision_id]
    if not bare:
        return
    now = datetime.datetime.now(datetime.UTC)
    add_revisions([(page, page.owner_id, page.latest_revision_created_at or now) for page in bare])
    for page in bare:
        page.live_revision_id = page.latest_revision_id if page.live else None
    with connection.cursor() as cursor:
        cursor.executemany(
            "UPDATE wagtailcore_page SET latest_revision_id = %s, live_revision_id = %s WHERE id = %s",
            [(page.latest_revision_id, page.live_revision_id, page.pk) for page in bare],
        )


def revision_ids(page_ids: Iterable[int]) -> list[tuple[int, int]]:
    """Pairs of page and revision, oldest first."""
    found = Revision.objects.filter(base_content_type=page_type(), object_id__in=map(str, page_ids)).order_by()
    return sorted((int(page), pk) for page, pk in found.values_list("object_id", "pk"))


def drop_revisions_after(kept: Mapping[int, int | None]) -> None:
    """`kept` has, for each page, the last revision that stays."""
    if later := [pk for page, pk in revision_ids(kept) if pk > (kept[page] or 0)]:
        Revision.objects.filter(pk__in=later).delete()


def relink_revisions(record_ids: Iterable[int], rule: Callable[[Content], Content]) -> None:
    """`rule` gives the columns to change in a name's row, so that restoring a revision keeps the new link."""
    revisions = Revision.objects.filter(base_content_type=page_type(), object_id__in=[str(pk) for pk in record_ids])
    # Read without the rest first, since a revision can hold a million characters of 全文.
    for pk, uses in list(revisions.order_by().values_list("pk", "content__name_uses")):
        if any(rule(use) for use in uses or ()):
            content = Revision.objects.values_list("content", flat=True).get(pk=pk)
            content["name_uses"] = [use | rule(use) for use in content["name_uses"]]
            Revision.objects.filter(pk=pk).update(content=content)
