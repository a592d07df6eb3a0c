"""What the index knows of a record."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from taggit.models import Tag
from wagtail.models import Revision

from archive.access.masking import PUBLIC, masked
from archive.catalogue.tree import Place, tree
from archive.fields import FIELDS, Field, Shape, shape_of
from archive.models import Card, Kind, OldIdentifier, Role
from archive.search.roles import ROLE_BITS
from archive.search.zones import Zone, searchable, zone_of, zone_of_full_text
from codetables.book import CodeBook, codebook
from codetables.notation.timecodes import format_timecode

# The columns of a card that filters, facets and the access rule read.
CARD_COLUMNS = {
    "record_id": "<i4",
    "level_id": "<i4",
    "fonds_id": "<i4",
    "term_id": "<i4",
    "session_id": "<i4",
    "classification_id": "<i4",
    "year": "<i2",
    "date_from": "<i4",
    "date_to": "<i4",
    "shown": "?",
    "opens": "<i4",
    "closes": "<i4",
}
KINDS: list[str] = list(Kind.values)
# The 案由 of a case and the 題名 of a file item are their headings, which are indexed as titles.
SEARCHED_FIELDS: dict[Shape, list[Field]] = {
    shape: [field for field in fields if field.searchable and (field.key != "summary" or shape is Shape.TAPE)]
    for shape, fields in FIELDS.items()
}

_read_columns = attrgetter(*CARD_COLUMNS)
_ROLES = frozenset(Role.values)
_short_searchable = lru_cache(maxsize=4096)(searchable)


class Document(NamedTuple):
    """`entries` maps each linked authority entry to a bit for each zone, and for each role, that names it."""

    columns: tuple[int, ...]
    kind: int
    interpellation_id: int
    identifier: str
    texts: list[tuple[int, str]]
    entries: dict[int, tuple[int, int]]
    tag_ids: list[int]

    @property
    def length(self) -> int:
        """In characters, with a gap after each value."""
        return sum([len(text) for _zone, text in self.texts]) + len(self.texts)

    @property
    def digest(self) -> int:
        return int.from_bytes(hashlib.blake2b(repr(self).encode(), digest_size=8).digest())


def card_columns(card: Card) -> tuple[int, ...]:
    return tuple(map(int, _read_columns(card)))


def make_documents(pairs: list[tuple[Card, Any]], *, new: bool = False) -> list[Document]:
    """From cards and their stored records, with parts loaded. `new` records have no former identifiers."""
    levels, book = tree(), codebook()
    tags = {tag for _card, record in pairs for tag in record.parts.tags}
    tag_ids = dict(Tag.objects.filter(name__in=tags).values_list("name", "pk"))
    former = {} if new else _former_identifiers([card.pk for card, _record in pairs])
    pending = _pending_texts([record for card, record in pairs if card.has_pending_edit])
    documents = []
    for (card, original), record in zip(
        pairs, masked([record for _card, record in pairs], PUBLIC, levels), strict=True
    ):
        texts = [(int(zone), _folded(text)) for zone, text in texts_of(record, levels.place(card.level_id), book)]
        texts += [(Zone.IDENTIFIER.value, searchable(text)) for text in former.get(card.pk, ())]
        for_staff = pending.get(card.pk, [])
        if record.has_masked_text:
            for_staff += [text for _zone, text in texts_of(original, levels.place(card.level_id), book)]
        if for_staff:
            edited = set(map(searchable, for_staff)) - {text for _zone, text in texts}
            texts += [(Zone.PENDING.value, text) for text in sorted(edited)]
        documents.append(
            Document(
                card_columns(card),
                KINDS.index(card.kind),
                getattr(record, "interpellation_id", None) or 0,
                card.identifier,
                texts,
                _entries(record),
                sorted({tag_ids[tag] for tag in record.parts.tags if tag in original.parts.tags}),
            )
        )
    return documents


def texts_of(record: Any, place: Place, book: CodeBook) -> Iterator[tuple[Zone, str]]:
    """Each searchable value as written, the title first. No match runs from one into the next."""
    yield Zone.TITLE, record.heading(place, book)
    unused = _ROLES - {name.role for name in record.parts.names}
    for field in SEARCHED_FIELDS[shape_of(record.kind)]:
        if field.key not in unused:
            zone = zone_of_full_text(record.jpg_restriction) if field.key == "full_text" else zone_of(field.key)
            for value in field.codec.values(record, place, book):
                yield zone, value
    for segment in getattr(record, "segment_list", ()):
        for value in (*segment.members, segment.topic, format_timecode(segment.start), format_timecode(segment.end)):
            yield Zone.SEGMENT, value


def _folded(text: str) -> str:
    # The same few hundred names fill a whole import.
    return _short_searchable(text) if len(text) < 12 else searchable(text)


def _entries(record: Any) -> dict[int, tuple[int, int]]:
    entries: dict[int, int] = {}
    roles: dict[int, int] = defaultdict(int)
    speakers = {name for segment in getattr(record, "segment_list", ()) for name in segment.members}
    for name in record.parts.names:
        zones = 1 << zone_of(name.role) | (name.written in speakers) << Zone.SEGMENT
        if name.entry_id:
            entries[name.entry_id] = entries.get(name.entry_id, 0) | zones
            roles[name.entry_id] |= ROLE_BITS.get(name.role, 0)
        if name.agency_id:
            entries[name.agency_id] = entries.get(name.agency_id, 0) | zones | 1 << Zone.AGENCY
    return {pk: (zones, roles[pk]) for pk, zones in entries.items()}


def _former_identifiers(record_ids: list[int]) -> dict[int, list[str]]:
    former = defaultdict(list)
    rows = OldIdentifier.objects.filter(record_id__in=record_ids).order_by("pk")
    for record_id, identifier in rows.values_list("record_id", "identifier"):
        former[record_id].append(identifier)
    return former


def _pending_texts(records: list[Any]) -> dict[int, list[str]]:
    """Read from the revisions' JSON, since restoring a revision costs several queries."""
    edited = {record.latest_revision_id: record for record in records if record.latest_revision_id}
    contents = dict(Revision.objects.filter(pk__in=edited).values_list("pk", "content"))
    tagged = {item["tag"] for content in contents.values() for item in content.get("tagged_items", ())}
    tags = dict(Tag.objects.filter(pk__in=tagged).values_list("pk", "name"))
    texts = {}
    for revision_id, content in contents.items():
        record = edited[revision_id]
        values = [content.get(field.key) for field in FIELDS[shape_of(record.kind)] if field.searchable]
        values += [use.get("written") for use in content.get("name_uses", ())]
        values += [tags.get(item["tag"]) for item in content.get("tagged_items", ())]
        segments = content.get("segments") or []
        for block in json.loads(segments) if isinstance(segments, str) else segments:
            values.append(block["value"].get("topic"))
        texts[record.pk] = [value for value in values if value and isinstance(value, str)]
    return texts
