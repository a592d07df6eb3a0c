"""What the public may be told of a record, gathered once for every format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet

from archive.access import Viewer
from archive.access.masking import PUBLIC, masked
from archive.access.relations import related_records
from archive.access.visit import Visit
from archive.catalogue.bulk_sql import batched
from archive.catalogue.loading import load_records, stream_records
from archive.catalogue.name_links import usual_kind
from archive.catalogue.tree import Place
from archive.exchange.links import record_link
from archive.fields import field_named, shape_of
from archive.models import Card, Case, FileItem, Kind, Secrecy, Tape
from codetables.book import CodeBook
from codetables.notation.dates import PartialDate

BATCH = 500
# The standards' own words, which do not follow the interface language or the code table.
KIND_NAMES: dict[str, str] = {Kind.GAZETTE: "公報", Kind.PROCEEDINGS: "議事錄", Kind.TAPE: "錄影帶", Kind.FILE: "檔案"}


class Mention(NamedTuple):
    """A person or an agency under its preferred name, or as written if it is not linked."""

    name: str
    kind: str
    role: str
    entry_id: int | None


@dataclass
class Description:
    record: Any
    place: Place
    book: CodeBook
    mentions: list[Mention]
    related: list[str]

    @cached_property
    def title(self) -> str:
        return self.record.heading(self.place, self.book)

    @cached_property
    def link(self) -> str:
        return record_link(self.record.identifier or "")

    @property
    def creator(self) -> str:
        return self.record.creator if isinstance(self.record, FileItem) else self.place.fonds.title

    @property
    def holder(self) -> str:
        return self.place.fonds.holder

    @property
    def kind_name(self) -> str:
        return KIND_NAMES[self.record.kind]

    @property
    def abstract(self) -> str:
        return self.record.summary if isinstance(self.record, Tape) else ""

    @cached_property
    def dates(self) -> list[PartialDate]:
        return self.record.dates

    @property
    def iso_dates(self) -> list[str]:
        """A case's two dates are one period."""
        dates = [date.iso for date in self.dates]
        return ["/".join(dates)] if dates and isinstance(self.record, Case) else dates

    @property
    def class_path(self) -> str:
        return "-".join(item.name or item.code for item in self.book.class_path(self.record.classification_id))

    def values(self, key: str) -> list[str]:
        return field_named(shape_of(self.record.kind), key).values(self.record, self.place, self.book)

    def names(self, kind: str) -> list[str]:
        return list(dict.fromkeys(mention.name for mention in self.mentions if mention.kind == kind))


def describe(records: list[Any], visit: Visit | None = None, *, all_relations: bool = False) -> list[Description]:
    """For records with their parts loaded. It checks no access to them; it masks them, and lists only public relations.

    Dublin Core needs only the relations of tapes, so those of others are read on request.
    """
    visit = visit or Visit(None)
    records = masked(records, PUBLIC, visit.levels)
    linked = {pk for r in records for name in r.parts.names for pk in (name.entry_id, name.agency_id) if pk}
    survivors = {pk: visit.merges.survivor(pk) for pk in linked}
    found = _entries(set(survivors.values())) if linked else {}
    entries = {pk: found[survivor] for pk, survivor in survivors.items() if survivor in found}
    relating = [record for record in records if all_relations or isinstance(record, Tape)]
    related = related_records(relating, Viewer(), visit.levels) if relating else {}
    return [
        Description(
            record,
            visit.levels.place_of(record),
            visit.book,
            list(_mentions(record, entries)),
            list(dict.fromkeys(item.identifier for item in related.get(record.pk, []) if item.identifier)),
        )
        for record in records
    ]


def describe_cards(cards: Iterable[Card], visit: Visit | None = None) -> list[Description]:
    """For cards that archive.access has passed."""
    return describe(_still_shown(load_records(cards, full_text=False)), visit)


def stream_descriptions(cards: QuerySet[Card], *, all_relations: bool = False) -> Iterator[Description]:
    """For a query from archive.access, in meeting order and constant memory."""
    for records in batched(stream_records(cards, batch=BATCH, full_text=False), BATCH):
        yield from describe(_still_shown(records), all_relations=all_relations)


def _entries(ids: set[int]) -> dict[int, tuple[int, str, str]]:
    """Every record page asks, and the ORM would take several times as long."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT id, name, kind FROM authority_entry WHERE id IN ({', '.join(['%s'] * len(ids))})", [*ids]
        )
        return {row[0]: row for row in cursor.fetchall()}


def _still_shown(records: list[Any]) -> list[Any]:
    # The rows are read a moment after their cards, and a withdrawn record's row holds its draft.
    return [record for record in records if record.live and record.secrecy == Secrecy.ORDINARY]


def _mentions(record: Any, entries: dict[int, tuple[int, str, str]]) -> Iterator[Mention]:
    for name in record.parts.names:
        linked = [entries[pk] for pk in (name.agency_id, name.entry_id) if pk in entries]
        yield from (Mention(preferred, kind, name.role, pk) for pk, preferred, kind in linked)
        if name.entry_id not in entries:
            yield Mention(name.written, usual_kind(name.role), name.role, None)
