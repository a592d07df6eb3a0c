"""Creates records in batches, straight to the tables: stock Wagtail makes about 23 pages a second.

A record made here has no revision until it first needs one; see CataloguePage.ensure_revision.
"""

import uuid
from collections.abc import Iterable, Mapping

from django.db.models.base import ModelState
from django.utils import timezone
from wagtail.models import Page

from archive.catalogue import cards
from archive.catalogue.bulk_sql import insert_instances, reserve_ids
from archive.catalogue.change_log import Details, log_in_bulk
from archive.catalogue.storing import insert_parts, place_in_tree
from archive.catalogue.tree import tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import R
from archive.models import (
    Case,
    FileItem,
    Parts,
    Record,
    Tape,
)
from codetables.book import codebook
from codetables.locks import write_lock


def new_records(model: type[R], values: Iterable[Mapping[str, object]]) -> list[R]:
    """The same as `model(**item)` for each item, at a fraction of the cost."""
    if model is Tape:  # Its StreamField belongs to one instance.
        return [model(**item) for item in values]
    blank = {name: value for name, value in vars(model()).items() if not name.startswith("_")}
    lists = [name for name, value in blank.items() if isinstance(value, list)]
    records = []
    for item in values:
        record = model.__new__(model)
        record.__dict__.update(blank, _state=ModelState(), translation_key=uuid.uuid4(), **{name: [] for name in lists})
        record.__dict__.update(item)
        records.append(record)
    return records


def create_records(
    records: list[Record],
    *,
    user: Actor = None,
    action: str = "wagtail.create",
    data: Details | None = None,
) -> None:
    """Stores unsaved, valid records. Each has its `level_id`, `identifier`, `live` and `loaded_parts` set."""
    with write_lock():
        levels, book, now = tree(), codebook(), timezone.now()
        for record, pk in zip(records, reserve_ids(Page, len(records)), strict=True):
            record.id = record.page_ptr_id = record.record_ptr_id = pk
            record.loaded_parts = record.loaded_parts or Parts()
            record.derive(levels.place(record.level_id or 0), book)
            record.draft_title, record.has_unpublished_changes = record.title, not record.live
            record.owner_id = record.modified_by_id = user.pk if user else None
            record.latest_revision_created_at = record.modified_at
            if record.live:
                record.first_published_at, record.last_published_at = record.first_published_at or now, now
            record._state.adding = False
        place_in_tree(records)
        insert_instances(Page, records)
        insert_instances(Record, records)
        for model in (Case, Tape, FileItem):
            insert_instances(model, [record for record in records if type(record) is model])
        insert_parts(records)
        log_in_bulk(records, action, user, data)
        cards.store([cards.Change(r.pk, None, cards.make_card(r, levels), r) for r in records], levels)
