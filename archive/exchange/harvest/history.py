"""Whether a record was public at some moment that nobody was there to see."""

import datetime
from collections import defaultdict
from collections.abc import Iterable

from django.utils import timezone

from archive.catalogue.tree import Tree
from archive.models import Card, HarvestLevelNote
from archive.models.card import NEVER

Span = tuple[datetime.datetime, datetime.datetime]


class LevelHistory:
    """When each of some levels, and those above them, was open."""

    def __init__(self, level_ids: Iterable[int], levels: Tree, now: datetime.datetime) -> None:
        self._levels, self._now = levels, now
        self._open: dict[int, list[Span]] = defaultdict(list)
        wanted = {node.id for pk in set(level_ids) for node in levels.nodes[pk].lineage}
        replaced_at: dict[int, datetime.datetime] = {}
        for note in HarvestLevelNote.objects.filter(level_id__in=wanted).order_by("-pk"):
            if note.shown:
                held = (note.noted_at, replaced_at.get(note.level_id, now))
                self._open[note.level_id].append(_within(held, note.opens_on, note.closes_on))
            replaced_at[note.level_id] = note.noted_at

    def was_public(self, card: Card, since: datetime.datetime) -> bool:
        """The card must have been as it is for all the time since."""
        spans = [_within((since, self._now), _day(card.opens), _day(card.closes))] if card.shown else []
        for node in self._levels.nodes[card.level_id].lineage:
            overlaps = ((max(a, c), min(b, d)) for a, b in spans for c, d in self._open[node.id])
            spans = [(start, end) for start, end in overlaps if start < end]
        return bool(spans)


def _day(number: int) -> datetime.date | None:
    return None if number in (0, NEVER) else datetime.date(number // 10_000, number // 100 % 100, number % 100)


def _within(span: Span, opens: datetime.date | None, closes: datetime.date | None) -> Span:
    start, end = span
    zone = timezone.get_default_timezone()
    if opens:
        start = max(start, datetime.datetime.combine(opens, datetime.time.min, zone))
    if closes:
        end = min(end, datetime.datetime.combine(closes, datetime.time.max, zone))
    return start, end
