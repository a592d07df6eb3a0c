"""The figures of the annual report, for a period and some fonds."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.contrib.auth import get_user_model
from django.db.models import Count, F, IntegerField, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.models import PageLogEntry

from archive import usage
from archive.catalogue.tree import Node
from archive.editing.listing.choices import display_name
from archive.models import Card, DailyCount, Scan, Video
from archive.models.files import Derivation

MOST_FRUITLESS = 100
# The first day of all has no time in UTC.
_EARLIEST = datetime.date(2, 1, 1)


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str | int]]


@dataclass
class Statistics:
    """Both days count. `whole_site` adds the searches that were made in no one fonds."""

    first: datetime.date
    last: datetime.date
    fonds: list[Node]
    whole_site: bool

    def tables(self) -> list[Table]:
        added, published = list(self._added()), list(self._published())
        return [self._by_fonds(added, published), self._by_person(added, published), self._fruitless()]

    def _by_fonds(self, added: list[tuple[int, Any, int]], published: list[tuple[int, Any, int]]) -> Table:
        ids = {node.code: node.id for node in self.fonds}
        scans = Scan.objects.filter(fonds__in=ids, **self._during("master__stored_at"))
        columns = {
            _("Records added"): _totals((fonds, number) for fonds, _who, number in added),
            _("Records published"): _totals((fonds, number) for fonds, _who, number in published),
            _("Pages taken in"): _totals(
                (ids[code], n) for code, n in scans.values_list("fonds").annotate(Count("pk"))
            ),
            _("Tapes taken in"): _totals(self._tapes()),
            _("Searches made"): _totals(self._counts(usage.SEARCHES).values_list("fonds_id").annotate(Sum("count"))),
            _("Records viewed"): _totals(self._counts(usage.VIEWS).values_list("fonds_id").annotate(Sum("count"))),
        }
        labels = {node.id: f"{node.code} {node.title}" for node in self.fonds}
        labels |= {0: _("Across all fonds")} if self.whole_site else {}
        rows: list[list[str | int]] = [
            [label, *(found[pk] for found in columns.values())] for pk, label in labels.items()
        ]
        rows.append([_("Grand total"), *(found.total() for found in columns.values())])
        return Table(_("Totals by fonds"), [_("Fonds"), *columns], rows)

    def _by_person(self, added: list[tuple[int, Any, int]], published: list[tuple[int, Any, int]]) -> Table:
        users = get_user_model().objects.in_bulk({who for _f, who, _n in added + published if isinstance(who, int)})
        counts: dict[tuple[int, Any], list[int]] = defaultdict(lambda: [0, 0])
        for column, found in enumerate((added, published)):
            for fonds, who, number in found:
                counts[fonds, who][column] += number

        def name(who: Any) -> str:
            if who in users:
                return display_name(users[who])
            return who if isinstance(who, str) else _("A command, or a deleted account")

        rows: list[list[str | int]] = [
            [name(who), f"{node.code} {node.title}", *numbers]
            for node in self.fonds
            for (fonds, who), numbers in counts.items()
            if fonds == node.id
        ]
        rows.sort(key=lambda row: str(row[0]))
        return Table(
            _("Totals by person"), [_("Staff member"), _("Fonds"), _("Records added"), _("Records published")], rows
        )

    def _fruitless(self) -> Table:
        found = self._counts(usage.FRUITLESS).values_list("subject").annotate(times=Sum("count"))
        rows = [list(row) for row in found.order_by("-times", "subject")[:MOST_FRUITLESS]]
        return Table(_("Searches that found nothing"), [_("Words searched for"), _("Searches made")], rows)

    def _added(self) -> Iterator[tuple[int, Any, int]]:
        """A record from an earlier system keeps that system's date and cataloguer."""
        cards = self._cards().filter(**self._during("record__created_at"))
        for fonds, owner, legacy, n in cards.values_list("fonds_id", "owner_id", "record__legacy_creator").annotate(
            Count("pk")
        ):
            yield fonds, legacy or owner or None, n

    def _published(self) -> Iterator[tuple[int, Any, int]]:
        """Each record once, when it was first published. One that was imported as published has no such log entry."""
        logged = PageLogEntry.objects.filter(
            page_id=OuterRef("pk"),
            action="wagtail.publish",
            timestamp__lte=OuterRef("record__first_published_at") + datetime.timedelta(minutes=1),
        )
        publisher = Subquery(
            logged.annotate(who=Coalesce("user_id", 0, output_field=IntegerField())).order_by("pk").values("who")[:1]
        )
        cards = self._cards().filter(**self._during("record__first_published_at"))
        cards = cards.annotate(who=Coalesce(publisher, F("owner_id")))
        for fonds, who, number in cards.values_list("fonds_id", "who").annotate(Count("pk")):
            yield fonds, who or None, number

    def _tapes(self) -> QuerySet[Any]:
        videos = Video.objects.filter(**self._during("master__stored_at")).exclude(state=Derivation.FAILED)
        return self._cards().filter(pk__in=videos.values("tape_id")).values_list("fonds_id").annotate(Count("pk"))

    def _cards(self) -> QuerySet[Card]:
        return Card.objects.filter(fonds_id__in=[node.id for node in self.fonds])

    def _counts(self, measure: str) -> QuerySet[DailyCount]:
        ids = [node.id for node in self.fonds] + [0] * self.whole_site
        return DailyCount.objects.filter(measure=measure, day__range=(self.first, self.last), fonds_id__in=ids)

    def _during(self, column: str) -> dict[str, datetime.datetime]:
        zone = timezone.get_default_timezone()
        return {
            f"{column}__gte": datetime.datetime.combine(max(self.first, _EARLIEST), datetime.time.min, zone),
            f"{column}__lte": datetime.datetime.combine(self.last, datetime.time.max, zone),
        }


def _totals(pairs: Iterable[tuple[int, int]]) -> Counter[int]:
    totals: Counter[int] = Counter()
    for fonds, number in pairs:
        totals[fonds] += number
    return totals
