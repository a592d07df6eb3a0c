"""Public records as plain values. Names are given as written and as their survivors."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from archive.access.gate import Allowance, readable_text
from archive.access.relations import related_records
from archive.access.visit import Visit
from archive.browse import neighbours
from archive.browse.people import distinct
from archive.exchange.links import absolute, record_link
from archive.fields import Group, codecs, fields_of
from archive.models import Name, Role
from archive.search.hits import Landing
from authority.models import Entry
from codetables.notation.dates import PartialDate

_LEVELS = ("fonds", "term", "session", "sitting", "series")
_GIVEN_APART = frozenset({"full_text", "segments", "tags"})


def record_api_path(identifier: str) -> str:
    return f"/api/v1/records/{quote(identifier, safe='')}/"


def iso(stored: str) -> str | None:
    return PartialDate.from_stored(stored).iso if stored else None


class Describer:
    """`visit` must be an anonymous one, and the records public; every name on them is then public too."""

    def __init__(self, records: list[Any], visit: Visit) -> None:
        self._visit = visit
        linked = {self._survivor(name.entry_id) for record in records for name in record.parts.names}
        self._names = dict(Entry.objects.filter(pk__in=linked - {None}).values_list("pk", "name"))

    def summary(self, record: Any, segment: int = 0, landing: Landing | None = None) -> dict[str, Any]:
        landing = landing or Landing(f"#segment-{segment}" if segment else "")
        place, book = self._visit.levels.place_of(record), self._visit.book
        levels = {node.type: {"id": node.id, "code": node.code, "name": node.title} for node in place.path}
        classes = book.class_path(record.classification_id)
        roles = dict.fromkeys(name.role for name in record.parts.names)
        by_role = ([name for name in record.parts.names if name.role == role] for role in roles)
        return {
            "identifier": record.identifier,
            "type": record.kind,
            "title": record.heading(place, book),
            "url": record_link(record.identifier) + landing.suffix,
            "machine_read": landing.is_machine_read,
            "api_url": absolute(record_api_path(record.identifier)),
            "dates": [date.iso for date in record.dates],
            **{level: levels.get(level) for level in _LEVELS},
            "classification": [{"id": item.pk, "code": item.code, "name": item.name} for item in classes],
            "names": [use for names in by_role for use in self._uses(names)],
            "tags": list(record.parts.tags),
        }

    def whole(self, record: Any) -> dict[str, Any]:
        related = related_records([record], self._visit.viewer, self._visit.levels)[record.pk]
        return self.summary(record) | {
            "full_text": readable_text(record, self._visit.viewer, self._visit.levels, Allowance.DOWNLOAD),
            "fields": self._fields(record),
            "segments": self._segments(record),
            "relations": [
                {
                    "identifier": other.identifier,
                    "name": other.name,
                    "description": other.description,
                    "url": record_link(other.identifier) if other.card else None,
                }
                for other in related
            ],
        }

    def _fields(self, record: Any) -> dict[str, Any]:
        place, found = self._visit.levels.place_of(record), {}
        for field in fields_of(record):
            apart = field.key in _GIVEN_APART or field.group == Group.RELATIONS or isinstance(field.codec, codecs.Names)
            if field.public and not apart and (values := field.values(record, place, self._visit.book)):
                found[field.key] = {"label": field.header, "values": values}
        return found

    def _segments(self, record: Any) -> list[dict[str, Any]]:
        segments = getattr(record, "segment_list", [])
        members = {name.written: name for name in record.parts.names if name.role == Role.MEMBER}
        sequels = neighbours.continuations(segments, self._visit)
        return [
            {
                "url": f"{record_link(record.identifier)}#segment-{number}",
                "start": segment.start,
                "end": segment.end,
                "date": iso(segment.date),
                "topic": segment.topic,
                "members": self._uses(members.get(text) or Name(Role.MEMBER.value, text) for text in segment.members),
                "continues_on": sequel and sequel.identifier,
            }
            for number, (segment, sequel) in enumerate(zip(segments, sequels, strict=True), 1)
        ]

    def _uses(self, names: Iterable[Name]) -> list[dict[str, Any]]:
        return [
            {
                "role": name.role,
                "written": name.written,
                "id": self._survivor(name.entry_id),
                "name": self._names.get(self._survivor(name.entry_id)),
                "agency_id": self._survivor(name.agency_id),
                "post": name.post,
            }
            for name in distinct(names, self._visit)
        ]

    def _survivor(self, entry_id: int | None) -> int | None:
        return self._visit.merges.survivor(entry_id) if entry_id else None
