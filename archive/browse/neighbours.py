"""The records that a record's page points to: the ones beside it, the related ones, and a segment's next tape."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import Q

from archive import access
from archive.access.masking import shown_cards
from archive.access.relations import related_records
from archive.access.visit import Visit
from archive.browse.rows import shortened
from archive.catalogue.addresses import card_url, permanent_url
from archive.models import Card, Kind, OldIdentifier, Segment, Tape
from codetables.notation.folding import fold

_SIDES = (("<", "DESC", "position__lt", "-position"), (">", "ASC", "position__gt", "position"))


class Pointer(NamedTuple):
    """`url` is empty for an identifier that matches no record."""

    identifier: str
    url: str = ""
    title: str = ""
    kind: Any = ""
    name: str = ""
    description: str = ""


def beside(card: Card, visit: Visit) -> list[Pointer | None]:
    """The previous and the next record in the same level, of those that the viewer may see."""
    pointers = []
    for sign, direction, lookup, order in _SIDES:
        nearest = f"c.level_id = %s AND c.position {sign} %s ORDER BY c.position {direction} LIMIT 1"
        other = next(iter(shown_cards(visit.viewer, visit.levels, nearest, card.level_id, card.position)), None)
        if other and not visit.viewer.sees(other, visit.levels):
            public = access.public_cards_in(visit.levels.nodes[card.level_id], visit.levels)
            pk = public.filter(**{lookup: card.position}).order_by(order).values_list("pk", flat=True).first()
            other = next(iter(shown_cards(visit.viewer, visit.levels, "c.record_id = %s", pk or 0)), None)
        pointers.append(other and _pointer(other, visit, 48))
    return pointers


def related(record: Any, visit: Visit) -> list[Pointer]:
    pointers = []
    for item in related_records([record], visit.viewer, visit.levels)[record.pk]:
        pointer = _pointer(item.card, visit, 120) if item.card else Pointer(item.identifier)
        name = "" if item.name == pointer.title else item.name
        pointers.append(pointer._replace(name=name, description=item.description))
    return pointers


def _pointer(card: Any, visit: Visit, longest_title: int) -> Pointer:
    url = card_url(card.identifier, visit.levels.nodes[card.level_id], card.slug)
    return Pointer(card.identifier, url, shortened(card.title, longest_title), Kind(card.kind).label)


def continuations(segments: Sequence[Segment], visit: Visit) -> list[Pointer | None]:
    """Where each segment goes on. None if it does not, or if the viewer may not see that tape."""
    wanted = {segment.continues_on for segment in segments} - {""}
    if not wanted:
        return [None] * len(segments)
    former = dict(OldIdentifier.objects.filter(identifier__in=wanted).values_list("identifier", "record_id"))
    cards = list(Card.objects.filter(Q(identifier__in=wanted) | Q(pk__in=former.values())))
    tapes = {tape.pk: tape for tape in Tape.objects.filter(pk__in=[card.pk for card in cards])}

    def continuation(segment: Segment) -> Pointer | None:
        text = segment.continues_on
        card = next((card for card in cards if card.identifier == text or card.pk == former.get(text)), None)
        if card is None:
            return Pointer(text)
        if not visit.viewer.sees(card, visit.levels):
            return None
        following = tapes[card.pk].segment_list if card.pk in tapes else []
        return Pointer(card.identifier, permanent_url(card.identifier) + _anchor_of_sequel(segment, following))

    return [continuation(segment) if segment.continues_on else None for segment in segments]


def _anchor_of_sequel(segment: Segment, following: list[Segment]) -> str:
    """The earliest segment that shares a member with it. Without one, the tape opens at its start."""
    members = set(map(fold, segment.members))
    shared = [(other.start, n) for n, other in enumerate(following, 1) if members & set(map(fold, other.members))]
    return f"#segment-{min(shared)[1]}" if shared else ""
