"""The records that a record's page points to: the ones beside it, the related ones, and a segment's next tape."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import Q
from wagtail.models import Page

from archive import access
from archive.browse.links import card_url, permanent_url
from archive.browse.rows import shortened
from archive.browse.visit import Visit
from archive.models import Card, Kind, OldIdentifier
from archive.relations import related_records


class Pointer(NamedTuple):
    """`url` is empty for an identifier that matches no record."""

    identifier: str
    url: str = ""
    title: str = ""
    kind: Any = ""
    name: str = ""
    description: str = ""


def beside(card: Card, visit: Visit) -> tuple[Pointer | None, Pointer | None]:
    """The previous and the next record in the same level, of those that the viewer may see."""
    node = visit.levels.nodes[card.level_id]
    if visit.viewer.is_staff(card.fonds_id):
        cards = Card.objects.filter(level_id=node.id)
    else:
        cards = access.public_cards_in(node, visit.levels)
    rows = cards.values_list("identifier", "record__title", "record__slug")
    found = [
        rows.filter(position__lt=card.position).order_by("-position").first(),
        rows.filter(position__gt=card.position).order_by("position").first(),
    ]
    earlier, later = (row and Pointer(row[0], card_url(row[0], node, row[2]), shortened(row[1], 48)) for row in found)
    return earlier, later


def related(record: Any, visit: Visit) -> list[Pointer]:
    items = related_records([record], visit.viewer, visit.levels)[record.pk]
    ids = [item.card.pk for item in items if item.card]
    pages = {pk: rest for pk, *rest in Page.objects.filter(pk__in=ids).values_list("pk", "title", "slug")}
    pointers = []
    for identifier, name, description, card in items:
        if card is None:
            pointers.append(Pointer(identifier, name=name, description=description))
        elif card.pk in pages:
            title, slug = pages[card.pk]
            url = card_url(identifier, visit.levels.nodes[card.level_id], slug)
            name = "" if name == title else name
            pointers.append(Pointer(identifier, url, shortened(title, 120), Kind(card.kind).label, name, description))
    return pointers


def continuations(identifiers: Iterable[str], visit: Visit) -> dict[str, Pointer]:
    """By the identifier as written. A tape that the viewer may not see is left out."""
    wanted = set(identifiers) - {""}
    if not wanted:
        return {}
    former = dict(OldIdentifier.objects.filter(identifier__in=wanted).values_list("identifier", "record_id"))
    cards = list(Card.objects.filter(Q(identifier__in=wanted) | Q(pk__in=former.values())))
    found = {}
    for text in wanted:
        card = next((card for card in cards if card.identifier == text or card.pk == former.get(text)), None)
        if card is None:
            found[text] = Pointer(text)
        elif visit.viewer.sees(card, visit.levels):
            found[text] = Pointer(card.identifier, permanent_url(card.identifier))
    return found
