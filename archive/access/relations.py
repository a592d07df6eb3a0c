"""關聯, read both ways."""

import copy
from typing import Any, NamedTuple

from archive.access import Viewer
from archive.access.masking import masker_of, shown_cards
from archive.catalogue.raw_queries import rows, slots
from archive.catalogue.tree import Tree
from archive.models import Card


class RelatedRecord(NamedTuple):
    """`card` is None for a 關聯號 that matches no record, which stays text. A card has `title` and `slug`."""

    identifier: str
    name: str
    description: str
    card: Card | None


def related_records(records: list[Any], viewer: Viewer, levels: Tree) -> dict[int, list[RelatedRecord]]:
    """By record id: what each points to and what points to it, less all that the viewer may not see."""
    ids = {record.pk for record in records if record.pk}
    outgoing = {item.identifier for record in records for item in record.parts.relations if item.identifier}
    renumbered = f"record_id IN {slots(ids)} OR identifier IN {slots(outgoing)}"
    former = dict(rows(f"SELECT identifier, record_id FROM archive_oldidentifier WHERE {renumbered}", *ids, *outgoing))
    own = {record.identifier: record.pk for record in records if record.identifier}
    own |= {identifier: pk for identifier, pk in former.items() if pk in ids}
    pointing = f"SELECT record_id, identifier, description FROM archive_relation WHERE identifier IN {slots(own)}"
    incoming = sorted(rows(pointing, *own))
    cards = _cards(outgoing, {*former.values(), *(row[0] for row in incoming)}, viewer, levels)
    by_identifier = {card.identifier: card for card in cards.values() if card.identifier}
    by_identifier |= {identifier: cards[pk] for identifier, pk in former.items() if pk in cards}

    found: dict[int, list[RelatedRecord]] = {record.pk: [] for record in records}
    for record in records:
        for item in record.parts.relations:
            card = by_identifier.get(item.identifier)
            if card is None:
                found[record.pk].append(RelatedRecord(item.identifier, item.name, item.description, None))
            elif viewer.sees(card, levels):
                found[record.pk].append(RelatedRecord(card.identifier, item.name, item.description, card))
    for source_id, identifier, description in incoming:
        card, listed = cards.get(source_id), found[own[identifier]]
        if card and viewer.sees(card, levels) and all(other.card != card for other in listed):
            listed.append(RelatedRecord(card.identifier, "", description, card))
    return {record.pk: [_masked(item, record, viewer, levels) for item in found[record.pk]] for record in records}


def _masked(item: RelatedRecord, record: Any, viewer: Viewer, levels: Tree) -> RelatedRecord:
    """A relation's words are about both records, so the masks of both hold."""
    card: Any = item.card
    maskers = [] if viewer.is_staff(levels.place_of(record).fonds.pk) else [masker_of(record, levels)]
    maskers += [card.masker] if card and not viewer.is_staff(card.fonds_id) else []
    if not maskers:
        return item
    mask = (maskers[0] | maskers[-1]).mask
    if card:
        card = copy.copy(card)
        card.title = mask(card.title)
    return RelatedRecord(
        item.identifier if card else mask(item.identifier), mask(item.name), mask(item.description), card
    )


def _cards(identifiers: set[str], ids: set[int], viewer: Viewer, levels: Tree) -> dict[int, Card]:
    cards = shown_cards(viewer, levels, f"c.identifier IN {slots(identifiers)}", *identifiers) if identifiers else []
    cards += shown_cards(viewer, levels, f"c.record_id IN {slots(ids)}", *ids) if ids else []
    return {card.pk: card for card in cards}
