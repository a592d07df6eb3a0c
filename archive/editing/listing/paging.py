"""Pages through cards without counting all of them."""

from dataclasses import dataclass
from math import ceil

from django.db.models import QuerySet

from archive.models import Card

PER_PAGE = 50
# More than the largest level holds, so that any one level has an exact count and a last page.
MOST_COUNTED = 20_000


def count_up_to(cards: QuerySet[Card], most: int = MOST_COUNTED) -> int:
    return cards.order_by().values("pk")[: most + 1].count()


@dataclass
class CardPage:
    """If `exact` is false there are more than `count` cards, and more than `pages` pages."""

    cards: list[Card]
    number: int
    count: int
    exact: bool

    @property
    def pages(self) -> int:
        return max(1, ceil(self.count / PER_PAGE))

    @property
    def previous(self) -> int:
        return self.number - 1

    @property
    def next(self) -> int:
        return self.number + 1 if self.number < self.pages else 0


def page_of(cards: QuerySet[Card], requested: str | None) -> CardPage:
    number = max(1, int(requested)) if requested and requested.isdecimal() and len(requested) < 8 else 1
    most = max(MOST_COUNTED, (number + 1) * PER_PAGE)
    count = count_up_to(cards, most)
    page = CardPage([], number, min(count, most), count <= most)
    page.number = min(number, page.pages)
    start = (page.number - 1) * PER_PAGE
    # Skipping through ids alone stays inside the index.
    ids = list(cards.values_list("pk", flat=True)[start : start + PER_PAGE]) if count else []
    found = Card.objects.in_bulk(ids)
    page.cards = [found[pk] for pk in ids if pk in found]
    return page
