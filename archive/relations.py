"""關聯, read both ways."""

from typing import Any, NamedTuple

from django.db.models import Q

from archive.access import Viewer
from archive.models import Card, OldIdentifier, Relation
from archive.tree import Tree


class RelatedRecord(NamedTuple):
    """`card` is None for a 關聯號 that matches no record, which stays text."""

    identifier: str
    name: str
    description: str
    card: Card | None


def related_records(records: list[Any], viewer: Viewer, levels: Tree) -> dict[int, list[RelatedRecord]]:
    """By record id: what each points to and what points to it, less all that the viewer may not see."""
    ids = [record.pk for record in records if record.pk]
    outgoing = {item.identifier for record in records for item in record.parts.relations if item.identifier}
    renumbered = OldIdentifier.objects.filter(Q(record_id__in=ids) | Q(identifier__in=outgoing))
    former = dict(renumbered.values_list("identifier", "record_id"))
    own = {record.identifier: record.pk for record in records if record.identifier}
    own |= {identifier: pk for identifier, pk in former.items() if pk in ids}
    incoming = list(Relation.objects.filter(identifier__in=own).order_by("record_id"))
    others = Q(identifier__in=outgoing) | Q(pk__in=[*former.values(), *(item.record_id for item in incoming)])
    cards = {card.pk: card for card in Card.objects.filter(others)}
    by_identifier = {card.identifier: card for card in cards.values() if card.identifier}
    by_identifier |= {identifier: cards[pk] for identifier, pk in former.items()}

    found: dict[int, list[RelatedRecord]] = {record.pk: [] for record in records}
    for record in records:
        for item in record.parts.relations:
            card = by_identifier.get(item.identifier)
            if card is None:
                found[record.pk].append(RelatedRecord(*item, None))
            elif viewer.sees(card, levels):
                found[record.pk].append(RelatedRecord(card.identifier, item.name, item.description, card))
    for relation in incoming:
        card, listed = cards[relation.record_id], found[own[relation.identifier]]
        if viewer.sees(card, levels) and all(other.card != card for other in listed):
            listed.append(RelatedRecord(card.identifier, "", relation.description, card))
    return found
