"""Applies noted events and passed dates to the ledger, before a harvester is answered."""

import time
from collections.abc import Callable

from django.db.models import Q, QuerySet

from archive import access
from archive.catalogue.tree import tree
from archive.exchange.harvest import ledger
from archive.models import Card, HarvestEvent, HarvestWatch, Kind, NameUse, Record, Tape
from authority.resolving import merges
from codetables.book import codebook
from codetables.locks import write_lock

BATCH = 2_000
Cause = HarvestEvent.Cause


def is_settled() -> bool:
    today = access.day_number(access.today())
    return not any(model.objects.filter(due__lte=today).exists() for model in (HarvestEvent, HarvestWatch))


def settle(seconds: float | None = None) -> bool:
    """False if the time ran out first. Each step is a short transaction, and the next call carries on."""
    started = time.monotonic()
    while not is_settled():
        with write_lock():
            _step()
        if seconds is not None and time.monotonic() - started > seconds:
            return is_settled()
    return True


def _step() -> None:
    today = access.day_number(access.today())
    if due := list(HarvestWatch.objects.filter(due__lte=today).values_list("pk", flat=True)[:BATCH]):
        ledger.recheck(Card.objects.filter(pk__in=due))
        HarvestWatch.objects.filter(pk__in=due, due__lte=today).delete()
    elif event := HarvestEvent.objects.filter(due__lte=today).order_by("due", "pk").first():
        stored = HarvestEvent.objects.filter(pk=event.pk)
        if reached := _APPLY[event.cause](event):
            stored.update(reached=reached)
        else:
            stored.delete()


def _next_cards(event: HarvestEvent) -> QuerySet[Card]:
    node = tree().nodes.get(event.subject_id)
    if node is None:
        return Card.objects.none()
    # The same range as access.under, but entered where the last step stopped.
    rest = Q(position__gt=event.reached or node.position, position__lt=node.position[:-1] + "/")
    return Card.objects.filter(rest).order_by("position")[:BATCH]


def _level_access(event: HarvestEvent) -> str:
    cards = list(_next_cards(event).only("identifier", "kind", "level_id", "position", "shown", "opens", "closes"))
    ledger.recheck(cards)
    return cards[-1].position if len(cards) == BATCH else ""


def _level_wording(event: HarvestEvent) -> str:
    rows = list(_next_cards(event).values_list("pk", "kind", "fonds_id", "position"))
    # Every record names its fonds and its holder; only a tape's title names the levels below.
    ledger.touch([pk for pk, kind, fonds_id, _position in rows if fonds_id == event.subject_id or kind == Kind.TAPE])
    return rows[-1][-1] if len(rows) == BATCH else ""


def _touch_next(event: HarvestEvent, rows: QuerySet, column: str) -> str:  # type: ignore[type-arg]
    later = rows.filter(**{f"{column}__gt": int(event.reached or 0)}).order_by(column)
    ids = list(later.values_list(column, flat=True)[: BATCH * 5])
    ledger.touch(ids)
    return str(ids[-1]) if len(ids) == BATCH * 5 else ""


def _entry(event: HarvestEvent) -> str:
    family = merges().family(event.subject_id)
    return _touch_next(event, NameUse.objects.filter(Q(entry_id__in=family) | Q(agency_id__in=family)), "record_id")


def _class(event: HarvestEvent) -> str:
    family = codebook().class_family(event.subject_id)
    return _touch_next(event, Card.objects.filter(classification_id__in=family), "pk")


def _code(event: HarvestEvent) -> str:
    """Dublin Core names two kinds of code: a tape's 質詢別, and languages, which no index covers."""
    if not event.reached:
        ledger.touch(Tape.objects.filter(interpellation_id=event.subject_id).values("pk"))
    later = Record.objects.filter(pk__gt=int(event.reached or 0)).order_by("pk")
    rows = list(later.values_list("pk", "language_ids")[: BATCH * 5])
    ledger.touch([pk for pk, languages in rows if event.subject_id in languages])
    return str(rows[-1][0]) if len(rows) == BATCH * 5 else ""


# Each does the next part of an event, and returns how far it came, or nothing when the event is done.
_APPLY: dict[str, Callable[[HarvestEvent], str]] = {
    Cause.LEVEL_ACCESS: _level_access,
    Cause.LEVEL_WORDING: _level_wording,
    Cause.ENTRY: _entry,
    Cause.CLASS: _class,
    Cause.CODE: _code,
}
