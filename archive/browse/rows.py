"""Records as the lines of a list."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from archive import access
from archive.access.masking import load_shown
from archive.access.visit import Visit
from archive.browse.people import distinct
from archive.catalogue.addresses import record_url
from archive.models import Card, Kind, Role
from codetables.notation.dates import PartialDate

LONGEST_TITLE = 160
MOST_NAMES = 5
_LEADING_ROLES = (Role.MEMBER, Role.AGENCY, Role.PETITIONING_AGENCY, Role.PERSON)


@dataclass
class Row:
    """A caller may replace `title` and `url`, and set `excerpt` and `note`; HTML must be marked safe."""

    card: Card
    record: Any
    url: str
    title: str
    kind: str
    date: PartialDate | None
    place: str
    names: str
    hidden: bool
    excerpt: str = ""
    note: str = ""


def rows_of(cards: Iterable[Card], visit: Visit, *, full_text: bool = False) -> list[Row]:
    """In the order given, with a fixed number of queries. The cards must be ones that the viewer may see."""
    by_id = {card.pk: card for card in cards}
    records = load_shown(by_id.values(), visit.viewer, visit.levels, full_text=full_text) if by_id else []
    return [_row(by_id[record.pk], record, visit) for record in records]


def _row(card: Card, record: Any, visit: Visit) -> Row:
    place = visit.levels.place(card.level_id)
    title = " ".join(record.heading(place, visit.book).split()) or record.title
    return Row(
        card=card,
        record=record,
        url=record_url(record, visit.levels),
        title=shortened(title, LONGEST_TITLE),
        kind=str(Kind(card.kind).label),
        date=next(iter(record.dates), None),
        place=" ".join(node.title for node in place.path),
        names=_leading_names(record, visit),
        hidden=not access.is_public(card, visit.levels),
    )


def _leading_names(record: Any, visit: Visit) -> str:
    for role in _LEADING_ROLES:
        if names := distinct([name for name in record.parts.names if name.role == role], visit):
            return "、".join(name.written for name in names[:MOST_NAMES]) + ("…" if len(names) > MOST_NAMES else "")
    return ""


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
