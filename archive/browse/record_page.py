"""What the page of a case, tape or file item shows."""

from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.utils.safestring import mark_safe

from archive import access
from archive.access import gate
from archive.access.masking import masked
from archive.access.public_names import public_families
from archive.access.visit import Visit
from archive.browse import neighbours
from archive.browse.description import CONTEXT_GROUPS, MAIN_GROUPS, Description
from archive.browse.people import People
from archive.browse.rows import shortened
from archive.catalogue.addresses import edit_url, record_url
from archive.catalogue.tree import Place
from archive.fields import Group, field_named, fields_of, shape_of
from archive.models import Card, Kind, Record, Segment, Tape
from codetables.notation.timecodes import format_timecode

LONGEST_HEADING = 200


class SegmentRow(NamedTuple):
    segment: Segment
    times: str
    members: str
    continues: neighbours.Pointer | None


def record_context(request: HttpRequest, record: Any, card: Card | None) -> dict[str, Any]:
    """`card` is None in a preview."""
    visit = Visit.of(request)
    record.loaded_parts = record.parts
    record = masked([record], visit.viewer, visit.levels)[0]
    place = visit.levels.place_of(record)
    whole = record.heading(place, visit.book) or record.title
    heading = shortened(" ".join(whole.split()), LONGEST_HEADING)
    is_public = card is not None and access.is_public(card, visit.levels)
    people = People(record, visit, None if is_public else _entries_with_a_page(record, visit))
    description = Description(record, place, visit.book, people, heading=heading)
    earlier, later = neighbours.beside(card, visit) if card else (None, None)
    return {
        "record": record,
        "card": card,
        "place": place,
        "viewer": visit.viewer,
        "visit": visit,
        "is_public": is_public,
        "kind": Kind(record.kind).label,
        "heading": heading,
        "heading_label": "" if isinstance(record, Tape) else field_named(shape_of(record.kind), "summary").label,
        "short_title": shortened(heading, 60),
        "date": next(iter(record.dates), None),
        "site_url": settings.SITE_URL,
        "permanent_link": record.identifier and record_url(record, visit.levels),
        "identity": description.rows(Group.IDENTITY),
        "main_sections": description.sections(MAIN_GROUPS),
        "context_sections": description.sections(CONTEXT_GROUPS),
        "full_text": (text := gate.readable_text(record, visit.viewer, visit.levels)),
        "full_text_notice": "" if text or not getattr(record, "full_text", "") else _text_notice(record, place, visit),
        "segments": _segments(record, people, visit) if isinstance(record, Tape) else [],
        "related": neighbours.related(record, visit),
        "earlier": earlier,
        "later": later,
        **(_for_staff(request, record, card, place) if card and visit.viewer.is_staff(card.fonds_id) else {}),
    }


def _text_notice(record: Record, place: Place, visit: Visit) -> str:
    return gate.notice(gate.allowance(visit.viewer, gate.Protection(place.fonds.pk, record.jpg_restriction)))


def _entries_with_a_page(record: Any, visit: Visit) -> set[int]:
    """Every entry that a public record names has a page; one named only by a hidden record has none."""
    return set(public_families((name.entry_id for name in record.parts.names), visit.merges))


def _segments(tape: Tape, people: People, visit: Visit) -> list[SegmentRow]:
    segments = tape.segment_list
    return [
        SegmentRow(
            segment,
            f"{format_timecode(segment.start)}–{format_timecode(segment.end)}",
            mark_safe(people.speaking(segment.members)),
            continues,
        )
        for segment, continues in zip(segments, neighbours.continuations(segments, visit), strict=True)
    ]


def _for_staff(request: HttpRequest, record: Any, card: Card, place: Place) -> dict[str, Any]:
    visit = Visit.of(request)
    fields = [(field.label, field.values(record, place, visit.book)) for field in fields_of(record) if not field.public]
    return {
        "is_staff": True,
        "reasons": access.reasons_hidden(card, visit.levels),
        "has_pending_edit": card.has_pending_edit,
        "edit_url": edit_url(record.pk, request.user),
        "staff_fields": [(label, "、".join(values)) for label, values in fields if values and values[0]],
    }
