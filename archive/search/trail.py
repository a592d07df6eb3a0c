"""A record opened from a search: what to highlight, the way back, and the results on either side.

Its address carries the search as `search`, and its place among the results as `hit`.
"""

import html
import re
from typing import NamedTuple
from urllib.parse import urlencode

from django.http import QueryDict
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe

from archive import access
from archive.access.visit import Visit
from archive.browse.rows import shortened
from archive.models import Card
from archive.search.concurrency import search_turn
from archive.search.controls import PAGE_SIZE, Address
from archive.search.criteria import read_criteria
from archive.search.highlighting import Highlighter
from archive.search.hits import Presenter
from archive.search.ordering import Ordering
from archive.search.query import QueryError
from archive.search.service import find_public

# The text between tags, except a field's label.
_TEXT = re.compile(r"(<dt>[^<]*|<[^>]*>)|([^<]+)")


class Step(NamedTuple):
    url: str
    title: str


class Trail(NamedTuple):
    """`number` counts from 1, and is 0 if the record is no longer among the results."""

    marks: Highlighter
    back_url: str
    number: int
    total: int
    earlier: Step | None = None
    later: Step | None = None

    def marked(self, text: str) -> SafeString:
        """Takes plain text, or our own HTML if it is marked safe."""

        def mark(found: re.Match[str]) -> str:
            plain = html.unescape(found[2] or "")
            return found[0] if found[1] or not self.marks.finds(plain) else self.marks.whole(plain)

        return mark_safe(_TEXT.sub(mark, conditional_escape(text)))


def hit_url(url: str, search_query: str, number: int) -> str:
    path, mark, fragment = url.partition("#")
    return f"{path}{'&' if '?' in path else '?'}{urlencode({'search': search_query, 'hit': number})}{mark}{fragment}"


def trail_to(card: Card, asked: QueryDict, visit: Visit) -> Trail | None:
    """None if the record was not opened from a search that can be run."""
    if "search" not in asked:
        return None
    try:
        # The limit on the number of fields would refuse the record's page for a fault in the search.
        params = QueryDict("&".join(asked.get("search", "").split("&")[:200]))
        criteria = read_criteria(params)
    except QueryError:
        return None
    here, place = Address(params), asked.get("hit", "")
    with search_turn():
        finder = find_public(criteria, visit)
        ordering = Ordering(finder, access.public_cards(visit.levels))
        marks = Highlighter(item.pattern for item in finder.sought)
        # The results may have shifted since the list was shown.
        start = max(int(place) - PAGE_SIZE, 0) if re.fullmatch("[0-9]{1,9}", place) else 0
        near = dict(enumerate(ordering[start : start + 2 * PAGE_SIZE], start + 1))
        number = next((number for number, other in near.items() if other.pk == card.pk), 0)
        if not number:
            return Trail(marks, here.url, 0, len(ordering))
        beside = {near[n].pk: n for n in (number - 1, number + 1) if n in near}
        hits = {beside[hit.row.card.pk]: hit for hit in Presenter(finder).hits([near[n] for n in beside.values()])}
    steps = {n: Step(hit_url(hit.url, here.query, n), shortened(hit.row.title, 48)) for n, hit in hits.items()}
    back_url = f"{here.choosing('page', str((number - 1) // PAGE_SIZE + 1))}#hit-{number}"
    return Trail(marks, back_url, number, len(ordering), steps.get(number - 1), steps.get(number + 1))
