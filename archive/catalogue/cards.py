"""Keeps cards and tallies in step with records, in the transaction that writes them."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Count
from wagtail.models import PageViewRestriction

from archive.catalogue.bulk_sql import batched, insert_instances
from archive.catalogue.days import day_number
from archive.catalogue.levels import publish_awaiting_levels
from archive.catalogue.loading import load_records
from archive.catalogue.signals import records_changed
from archive.catalogue.tree import Tree, tree
from archive.models import Card, Case, Kind, Record, Secrecy, Tally, Tape
from archive.models.card import NEVER
from codetables.locks import write_lock
from codetables.models import Table
from codetables.shipped import join_list

_TALLY_COLUMNS = ("level_id", "kind", "year", "opens", "closes")


class Change(NamedTuple):
    """`before` is None for a new record; `after` and `record` are None for a deleted one.

    `record` is the stored version with its parts loaded. If `content_changed` is false, only its state
    changed and its parts are not loaded.
    """

    record_id: int
    before: Card | None
    after: Card | None
    record: Any
    content_changed: bool = True


def refresh(record_ids: Iterable[int], *, content_changed: bool = True) -> None:
    """Call it after writing record rows by any means other than Record.save or archive.catalogue.creating."""
    for ids in batched(record_ids, 500):
        with write_lock():
            old = Card.objects.in_bulk(ids)
            records = load_records(ids, parts=content_changed, full_text=content_changed)
            private = set(PageViewRestriction.objects.filter(page_id__in=ids).values_list("page_id", flat=True))
            levels, changes = tree(), []
            for record in records:
                before = old.pop(record.pk, None)
                card = make_card(record, levels, private=record.pk in private, review=before.review if before else "")
                changes.append(Change(record.pk, before, card, record, content_changed))
            store(changes + [Change(pk, card, None, None) for pk, card in old.items()], levels)


def refresh_petitions(fonds_id: int) -> None:
    """When a fonds starts or stops masking 請願人. It is no job, since search must not match what pages mask."""
    tree.touch()
    petitions = Case.objects.filter(card__fonds_id=fonds_id).exclude(petitioners="").order_by()
    refresh(list(petitions.values_list("pk", flat=True)))


def remove(record_ids: Iterable[int]) -> None:
    store([Change(card.pk, card, None, None) for card in Card.objects.filter(pk__in=list(record_ids))], tree())


def store(changes: list[Change], levels: Tree) -> None:
    if not changes:
        return
    if replaced := [change.record_id for change in changes if change.before]:
        Card.objects.filter(pk__in=replaced)._raw_delete(connection.alias)
    cards = [change.after for change in changes if change.after]
    insert_instances(Card, cards)
    tallies = _tallies(cards, levels)
    tallies.subtract(_tallies([change.before for change in changes if change.before], levels))
    _add_tallies(tallies)
    _note_new_windows(changes)
    _join_numbered_lists([change.record for change in changes if change.record and change.content_changed])
    records_changed.send(Record, changes=changes)
    publish_awaiting_levels({card.level_id for card in cards if card.live}, levels)


def make_card(record: Any, levels: Tree, *, private: bool = False, review: str = "") -> Card:
    place, dates = levels.place_of(record), record.dates
    level_ids = {node.type: node.id for node in place.path}
    return Card(
        record_id=record.pk,
        identifier=record.identifier or "",
        kind=record.kind,
        level_id=place.level.id,
        fonds_id=level_ids["fonds"],
        term_id=level_ids.get("term", 0),
        session_id=level_ids.get("session", 0),
        classification_id=record.classification_id or 0,
        # "!" sorts before any code, so a level's own records come before those of its sublevels.
        position=f"{place.level.position}!{_order_in_level(record)}!{record.pk:09d}",
        year=dates[0].year if dates else 0,
        date_from=dates[0].earliest if dates else 0,
        date_to=max(date.latest for date in dates) if dates else 0,
        shown=record.live and record.secrecy == Secrecy.ORDINARY and not private,
        opens=day_number(record.opens_on) if record.opens_on else 0,
        closes=day_number(record.closes_on) if record.closes_on else NEVER,
        live=record.live,
        has_pending_edit=record.live and record.has_unpublished_changes,
        withdrawn=not record.live and record.first_published_at is not None,
        review=review,
        secrecy=str(record.secrecy),
        restriction=str(record.video_restriction if record.kind == Kind.TAPE else record.jpg_restriction),
        owner_id=record.owner_id or 0,
        modified_by_id=record.modified_by_id or 0,
        modified_at=record.modified_at,
    )


def _order_in_level(record: Any) -> str:
    if isinstance(record, Case):
        return f"{record.case_type[0]}{record.volume or 0:04d}{record.number or 9_999_999:07d}"
    return f"t{record.identifier or ''}"


def _tallies(cards: Iterable[Card], levels: Tree) -> Counter[tuple[Any, ...]]:
    direct = Counter(tuple(getattr(card, name) for name in _TALLY_COLUMNS) for card in cards if card.shown)
    return _with_ancestors(direct, levels)


def _with_ancestors(direct: dict[Any, int], levels: Tree) -> Counter[tuple[Any, ...]]:
    tallies: Counter[tuple[Any, ...]] = Counter()
    for (level_id, *rest), count in direct.items():
        for node in levels.nodes[level_id].lineage if level_id in levels.nodes else []:
            tallies[node.id, *rest] += count
    return tallies


def _add_tallies(deltas: Counter[tuple[Any, ...]]) -> None:
    columns = ", ".join(_TALLY_COLUMNS)
    if rows := [(*key, count) for key, count in deltas.items() if count]:
        with connection.cursor() as cursor:
            cursor.executemany(
                f"INSERT INTO archive_tally ({columns}, count) VALUES (%s, %s, %s, %s, %s, %s) "
                f"ON CONFLICT ({columns}) DO UPDATE SET count = archive_tally.count + excluded.count",
                rows,
            )


def _note_new_windows(changes: list[Change]) -> None:
    """Renews Tree.windows when a level gains its first shown record with some dates, or loses its last."""
    gained: Counter[tuple[int, int, int]] = Counter()
    for change in changes:
        for card, step in ((change.before, -1), (change.after, 1)):
            if card and card.shown:
                gained[card.level_id, card.opens, card.closes] += step
    for (level_id, opens, closes), count in gained.items():
        alike, new = Card.objects.filter(level_id=level_id, shown=True, opens=opens, closes=closes), max(count, 0)
        if count and alike.values("pk")[: new + 1].count() == new:
            tree.touch()
            return


def _join_numbered_lists(records: list[Any]) -> None:
    numbers: set[tuple[str, str]] = set()
    for record in records:
        if isinstance(record, Case):
            numbers.update((Table.ISSUE, f"{issue:02d}") for issue in record.issues)
            numbers.update([(Table.VOLUME, f"{record.volume:02d}")] if record.volume else [])
        elif isinstance(record, Tape) and record.reel:
            numbers.add((Table.REEL, str(record.reel)))
    for table, code in sorted(numbers):
        join_list(table, code)


def expected_tallies() -> Counter[tuple[Any, ...]]:
    """The tallies as counted from the cards, by level, kind, year, opens and closes."""
    rows = Card.objects.filter(shown=True).values_list(*_TALLY_COLUMNS).annotate(count=Count("pk"))
    return _with_ancestors({row[:-1]: row[-1] for row in rows}, tree())


def stored_tallies() -> Counter[tuple[Any, ...]]:
    return Counter({row[:-1]: row[-1] for row in Tally.objects.exclude(count=0).values_list(*_TALLY_COLUMNS, "count")})


def rebuild_tallies() -> None:
    with write_lock():
        Tally.objects.all().delete()
        _add_tallies(expected_tallies())
        tree.touch()
