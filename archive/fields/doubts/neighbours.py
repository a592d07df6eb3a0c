"""The checks that compare a record with the others of its meeting or its book."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _

from archive.catalogue.bulk_sql import batched
from archive.catalogue.tree import Node, Place
from archive.fields.doubts.doubt import Doubt, DoubtKind
from archive.fields.doubts.own_values import Dated
from archive.models import Card, Case, FileItem, Record
from codetables.notation.dates import PartialDate

# How many months a date may lie outside the middle half of its meeting's dates. A slip of one year exceeds it.
_SLACK = {"session": 10, "term": 60}
_FEWEST_DATES = 3


class _Case(NamedTuple):
    position: int
    pk: int | None
    label: str
    number: int | None
    summary: str
    first_page: int | None
    last_page: int | None


class _Meeting(NamedTuple):
    level: Node
    records: list[tuple[int, int | None, Dated]]


class Neighbours:
    """Collects the little that is needed of each version, then asks once for each meeting and book."""

    def __init__(self) -> None:
        self._meetings: dict[tuple[str, str, str], _Meeting] = {}
        self._books: dict[tuple[str, str], list[_Case]] = defaultdict(list)

    def add(self, position: int, version: Record, place: Place, dates: Dated) -> None:
        if isinstance(version, FileItem):
            return
        if dates := [(key, date) for key, date in dates if key != "acquired_on"]:
            meeting = (place.fonds.code, place.code("term"), place.code("session"))
            level = place.node("session") or place.level
            self._meetings.setdefault(meeting, _Meeting(level, [])).records.append((position, version.pk, dates))
        if isinstance(version, Case):
            values = (version.identifier or "", version.number, version.summary, version.first_page, version.last_page)
            self._books[place.book(version.volume), version.case_type].append(_Case(position, version.id, *values))

    def doubts(self) -> Iterator[tuple[int, Doubt]]:
        for meeting in self._meetings.values():
            yield from _far_dates(meeting)
        for (book, kind), cases in self._books.items():
            stored = Case.objects.filter(book=book, case_type=kind).order_by()
            yield from _enclosed_pages(cases, stored)
            yield from _repeated_summaries(cases, stored)


def _month(day: int) -> int:
    """Months since the year 0, for a `YYYYMMDD` number. A bare year stands at its middle."""
    return day // 10_000 * 12 + (day // 100 % 100 or 6) - 1


def _far_dates(meeting: _Meeting) -> Iterator[tuple[int, Doubt]]:
    level = meeting.level
    months = Counter(_month(min(date for _key, date in dates).earliest) for _at, _pk, dates in meeting.records)
    if level.id:
        level_ids = [node.id for node in level.walk()] if level.type == "session" else [level.id]
        cards = Card.objects.filter(level_id__in=level_ids, year__gt=0).order_by()
        for day, count in cards.values_list("date_from").annotate(Count("pk")):
            months[_month(day)] += count
        for ids in batched((pk for _at, pk, _dates in meeting.records if pk), 2_000):
            months.subtract(map(_month, cards.filter(pk__in=ids).values_list("date_from", flat=True)))
    ordered = sorted(months.elements())
    if len(ordered) < _FEWEST_DATES:
        return
    quarter, slack = (len(ordered) + 2) // 4, _SLACK.get(level.type, _SLACK["term"])
    low, high, middle = ordered[quarter], ordered[-1 - quarter], ordered[len(ordered) // 2]
    usual = PartialDate(middle // 12, middle % 12 + 1)
    for position, _pk, dates in meeting.records:
        for key, date in dates:
            first, last = date.year * 12 + (date.month or 1) - 1, _month(date.latest)
            if last < low - slack or first > high + slack:
                message = _("%(date)s is far from the other records of this meeting, which are from about %(usual)s.")
                yield position, Doubt(key, message % {"date": date.iso, "usual": usual.iso}, "", DoubtKind.DATE)


def _others(cases: list[_Case], stored: QuerySet[Case]) -> list[_Case]:
    own = {case.pk for case in cases}
    rows = stored.values_list("pk", "identifier", "number", "summary", "first_page", "last_page")
    return [_Case(-1, pk, identifier or "", *values) for pk, identifier, *values in rows if pk not in own]


def _enclosed_pages(cases: list[_Case], stored: QuerySet[Case]) -> Iterator[tuple[int, Doubt]]:
    """Cases often share their first or last page with a neighbour, but never a page in its middle."""
    pages = [page for case in cases for page in (case.first_page, case.last_page) if page]
    if not pages:
        return
    near = cases + _others(cases, stored.filter(first_page__lt=max(pages), last_page__gt=min(pages)))
    ranges = sorted(
        (case.first_page, case.last_page, case.label or case.summary[:20])
        for case in near
        if case.first_page and case.last_page
    )
    # Up to each range, the one that ends latest.
    furthest = list(accumulate(((last, first, label) for first, last, label in ranges), max))
    for case in cases:
        for key, page in (("first_page", case.first_page), ("last_page", case.last_page)):
            if page and (before := bisect_left(ranges, (page,))) and furthest[before - 1][0] > page:
                last, first, label = furthest[before - 1]
                message = _("Page %(page)s lies inside another case, %(case)s, which has pages %(first)s–%(last)s.")
                details = {"page": page, "case": label, "first": first, "last": last}
                yield case.position, Doubt(key, message % details, "", DoubtKind.PAGES)
                break


def _repeated_summaries(cases: list[_Case], stored: QuerySet[Case]) -> Iterator[tuple[int, Doubt]]:
    numbered = {case.number: case for case in cases if case.number}
    for numbers in batched((number - 1 for number in list(numbered) if number > 1 and number - 1 not in numbered), 500):
        numbered |= {case.number or 0: case for case in _others(cases, stored.filter(number__in=numbers))}
    for previous, case in zip([None, *cases], cases, strict=False):
        before = numbered.get(case.number - 1) if case.number else previous
        if before and case.summary and before.summary == case.summary:
            message = _("The case before this one has the same summary.")
            yield case.position, Doubt("summary", message, "", DoubtKind.REPEAT)
