"""Loads records in bulk, with a number of queries that does not depend on how many there are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet

from archive.models import (
    Card,
    Case,
    FileItem,
    Kind,
    Name,
    NameUse,
    Parts,
    Record,
    RecordTag,
    Related,
    Relation,
    Tape,
)

MODELS: dict[str, type[Record]] = {
    Kind.GAZETTE: Case,
    Kind.PROCEEDINGS: Case,
    Kind.TAPE: Tape,
    Kind.FILE: FileItem,
}


def load_records(records: Iterable[int] | Iterable[Card], *, parts: bool = True, full_text: bool = True) -> list[Any]:
    """The stored cases, tapes and file items for ids or cards, in the order given. It checks no access.

    Cards save queries, since they say which tables to read. Pass a few thousand at most.
    """
    items: list[Any] = list(records)
    ids = [item if isinstance(item, int) else item.pk for item in items]
    models = {MODELS[item.kind] for item in items if not isinstance(item, int)} or {Case, Tape, FileItem}
    found: dict[int, Any] = {}
    for model in (Case, Tape, FileItem):
        if model in models and len(found) < len(set(ids)):
            rows = model.objects.filter(pk__in=ids).order_by()
            rows = rows if full_text or model is Tape else rows.defer("full_text")
            found.update((record.pk, record) for record in rows)
    if parts and found:
        for pk, loaded in load_parts(list(found)).items():
            found[pk].loaded_parts = loaded
    return [found[pk] for pk in ids if pk in found]


def load_parts(ids: list[int]) -> dict[int, Parts]:
    names, tags, relations = defaultdict(list), defaultdict(list), defaultdict(list)
    uses = NameUse.objects.filter(record_id__in=ids).order_by("record_id", "sort_order")
    for pk, *values in uses.values_list("record_id", *Name._fields):
        names[pk].append(Name(*values))
    tagged = RecordTag.objects.filter(content_object_id__in=ids).order_by("content_object_id", "pk")
    for pk, tag in tagged.values_list("content_object_id", "tag__name"):
        tags[pk].append(tag)
    related = Relation.objects.filter(record_id__in=ids).order_by("record_id", "sort_order")
    for pk, *values in related.values_list("record_id", *Related._fields):
        relations[pk].append(Related(*values))
    return {pk: Parts(tuple(names[pk]), tuple(tags[pk]), tuple(relations[pk])) for pk in ids}


def stream_records(cards: QuerySet[Card], *, batch: int = 500, full_text: bool = True) -> Iterator[Any]:
    """Every record of a query in meeting order, in constant memory and without holding a cursor open."""
    after = ""
    while page := list(cards.filter(position__gt=after).order_by("position").only("kind", "position")[:batch]):
        yield from load_records(page, full_text=full_text)
        after = page[-1].position
