"""The small queries of a record's page, written out: the ORM takes several times longer to build one than to run it.

Nothing here checks access.
"""

from collections.abc import Collection
from typing import Any

from django.db import connection

from archive.catalogue.loading import MODELS
from archive.models import Card, Name, Parts, Related

_CARDS = """SELECT c.*, p.title, p.slug,
    (SELECT masked_text FROM archive_record WHERE page_ptr_id = c.record_id) AS masked_text,
    COALESCE((SELECT petitioners FROM archive_case WHERE record_ptr_id = c.record_id), '') AS petitioners
    FROM archive_card c JOIN wagtailcore_page p ON p.id = c.record_id WHERE """


def rows(sql: str, *values: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return cursor.fetchall()


def slots(values: Collection[Any]) -> str:
    """The placeholders of an IN list. An empty one matches nothing."""
    return f"({', '.join(['%s'] * len(values)) or 'NULL'})"


def titled_cards(condition: str, *values: Any) -> list[Any]:
    """Cards (`c`) that also carry the `title` and `slug` of their page (`p`), and what decides their masks."""
    return list(Card.objects.raw(_CARDS + condition, values))


def whole_record(card: Card) -> Any | None:
    """What `load_records([card])` gives. None if the record has gone since its card was read."""
    model = MODELS[card.kind]
    joined = (
        f"SELECT * FROM {model._meta.db_table} k JOIN archive_record r ON r.page_ptr_id = k.record_ptr_id "
        "JOIN wagtailcore_page p ON p.id = k.record_ptr_id WHERE k.record_ptr_id = %s"
    )
    record = next(iter(model.objects.raw(joined, [card.pk])), None)
    if record is not None:
        record.loaded_parts = _parts(card.pk)
    return record


def _parts(pk: int) -> Parts:
    names = f"SELECT {', '.join(Name._fields)} FROM archive_nameuse WHERE record_id = %s ORDER BY sort_order"
    tags = (
        "SELECT t.name FROM archive_recordtag r JOIN taggit_tag t ON t.id = r.tag_id "
        "WHERE r.content_object_id = %s ORDER BY r.id"
    )
    related = f"SELECT {', '.join(Related._fields)} FROM archive_relation WHERE record_id = %s ORDER BY sort_order"
    return Parts(
        tuple(Name(*row) for row in rows(names, pk)),
        tuple(tag for (tag,) in rows(tags, pk)),
        tuple(Related(*row) for row in rows(related, pk)),
    )
