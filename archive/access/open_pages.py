"""The rule of every page that has text, in memory, so that a search can apply it to any number of pages at once.

Each use first catches up: it asks `page_rules` again for the books that a change, a level or the date has touched.
A new process starts from the checkpoint that the job workers keep, or else asks about every book.
"""

import datetime
import io
import json
import threading
import uuid
import zlib
from collections.abc import Collection, Iterable, Iterator
from importlib.metadata import version
from itertools import groupby
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from archive import access
from archive.access import Viewer, gate
from archive.access.page_rules import page_rules
from archive.catalogue.bulk_sql import batched
from archive.catalogue.raw_queries import rows
from archive.catalogue.spans import Book
from archive.catalogue.tree import Node, Tree, tree
from archive.models import Card, Hold, Kind, PageChange, PageCheckpoint, PageSpan, Restriction, Scan
from archive.models.card import NEVER
from codetables.locks import write_lock

_RULES = list(Restriction.values)
_ROW = np.dtype([("scan", "<i4"), ("record", "<i4"), ("rule", "u1")])
# A process that has missed more changes than are kept reads every book again.
_KEPT_CHANGES = 5_000
_CLAIMANTS = """SELECT c.record_id, c.level_id, {dated}, s.own_book, c.kind FROM archive_{table} s
    JOIN archive_card c ON c.record_id = s.{column} WHERE s.fonds = %s AND s.book = %s AND s.kind = %s"""
_SPANS = _CLAIMANTS.format(table="pagespan", column="card_id", dated=f"c.opens > 0 OR c.closes < {NEVER}")
_HOLDS = _CLAIMANTS.format(table="hold", column="record_id", dated="TRUE")


def note_changes(record_ids: Collection[int] = (), scan_ids: Collection[int] = ()) -> None:
    """Call it in the transaction that changed the records, or the pages' text. Until a page has text it is idle."""
    if scan_ids or (record_ids and PageChange.objects.exists()):
        with write_lock():  # So that changes become visible in the order of their ids.
            ids = {"record_ids": list(record_ids), "scan_ids": list(scan_ids)}
            change = PageChange.objects.create(token=uuid.uuid4().hex, **ids)
            if change.pk % 100 == 0:
                PageChange.objects.filter(pk__lte=change.pk - _KEPT_CHANGES).delete()


class OpenPages:
    """One row for each public record on each page."""

    def __init__(self, table: np.ndarray) -> None:
        self._scans, self._records, self._rules = (
            np.ascontiguousarray(table[name]) for name in ("scan", "record", "rule")
        )
        self._scan_bound = int(self._scans.max(initial=0)) + 1

    def __bool__(self) -> bool:
        return bool(len(self._scans))

    def records_on(self, scan_ids: np.ndarray, viewer: Viewer, levels: Tree) -> tuple[np.ndarray, np.ndarray]:
        """Those of the pages that the viewer may see, each as often as it has public records, and those records."""
        asked = np.zeros(self._scan_bound, bool)
        asked[scan_ids[scan_ids < self._scan_bound]] = True
        allowed = np.array([gate.allowance(viewer, gate.Protection(0, rule)) >= gate.Allowance.VIEW for rule in _RULES])
        found = np.flatnonzero(asked.take(self._scans))
        shown = allowed.take(self._rules.take(found))
        if not shown.all() and viewer.grants:
            granted = list(Card.objects.filter(viewer.grants.cards()).values_list("pk", flat=True))
            scans = self._scans.take(found)
            doubtful = scans[~shown & np.isin(self._records.take(found), granted)]
            shown |= np.isin(scans, list(_viewable(set(doubtful.tolist()), viewer, levels)))
        found = found[shown]
        return self._scans.take(found), self._records.take(found)


def _viewable(scan_ids: set[int], viewer: Viewer, levels: Tree) -> Iterator[int]:
    """Page by page, for the few that a grant may open."""
    for ids in batched(scan_ids, 500):
        for book, group in groupby(Scan.objects.filter(pk__in=ids).order_by(*Book._fields), Book.of):
            scans = {scan.page: scan for scan in group}
            for page, rule in page_rules(book, scans, levels).items():
                if gate.allowance(viewer, gate.page_protection(scans[page], levels, rule)) >= gate.Allowance.VIEW:
                    yield scans[page].pk


class _Ruled(NamedTuple):
    """A book's rows, and all that they depend on: records, levels, other books, and perhaps the date."""

    table: np.ndarray
    records: np.ndarray
    levels: frozenset[int]
    books: frozenset[Book]
    is_dated: bool


def _ruled(book: Book, levels: Tree) -> _Ruled | None:
    scans = dict(Scan.objects.filter(**book._asdict(), text__isnull=False).values_list("page", "pk"))
    if not scans:
        return None
    if book.kind == Kind.FILE:
        cards = Card.objects.filter(pk=int(book.book))
        claims = [(card.pk, card.level_id, card.opens > 0 or card.closes < NEVER, "", "") for card in cards]
    else:
        claims = _claims(book)
    others = frozenset(Book(book.fonds, own_book, kind) for *_rest, own_book, kind in claims if own_book)
    claims += [claim for other in others for claim in _claims(other)]
    table = [
        (scans[page], card.pk, _RULES.index(rule.jpg))
        for page, rule in page_rules(book, scans, levels).items()
        for card in rule.cards
    ]
    records, level_ids = np.array([claim[0] for claim in claims], np.int32), frozenset(claim[1] for claim in claims)
    return _Ruled(np.array(table, _ROW), records, level_ids, others, any(claim[2] for claim in claims))


def _claims(book: Book) -> list[tuple[int, int, bool, str, str]]:
    return rows(f"{_SPANS} UNION ALL {_HOLDS}", *book, *book)


def _standing(node: Node | None, day: datetime.date) -> str:
    """All that a page's rule asks of a level, and its place, which names its books."""
    facts = [
        (n.code, n.live, n.awaits_first_record, n.private, (n.opens_on or day) <= day <= (n.closes_on or day))
        for n in (node.lineage if node else ())
    ]
    return repr(facts)


def _books_of(model: type[Scan | PageSpan | Hold], column: str, ids: Iterable[int | str], **more: str) -> set[Book]:
    return {
        Book._make(book)
        for some in batched(ids, 500)
        for book in model.objects.filter(Q((f"{column}__in", some)), **more).values_list(*Book._fields).distinct()
    }


def _joined(books: dict[Book, _Ruled]) -> OpenPages:
    return OpenPages(np.concatenate([np.empty(0, _ROW), *(ruled.table for ruled in books.values())]))


class _Keeper:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._books: dict[Book, _Ruled] = {}
        self._standings: dict[int, str] = {}
        self._change: tuple[int, str] = (0, "")
        self._levels: Tree | None = None
        self._day = datetime.date.min
        self._pages = OpenPages(np.empty(0, _ROW))
        self._saved: tuple[tuple[int, str], datetime.date] | None = None

    def __call__(self, levels: Tree) -> OpenPages:
        latest = rows("SELECT id, token FROM archive_search_page_change ORDER BY id DESC LIMIT 1")
        if not latest:
            return OpenPages(np.empty(0, _ROW))
        with self._lock:
            if (tuple(latest[0]), access.today()) != (self._change, self._day) or levels is not self._levels:
                self._catch_up()
            return self._pages

    def save_checkpoint(self) -> None:
        self(tree())
        with self._lock:
            if not self._books or self._saved == (self._change, self._day):
                return
            books = [(book, list(r.levels), list(r.books), r.is_dated) for book, r in self._books.items()]
            head = json.dumps([self._change, self._day.isoformat(), list(self._standings.items()), books])
            (file := io.BytesIO()).write(head.encode() + b"\n")
            for ruled in self._books.values():
                np.save(file, ruled.table)
                np.save(file, ruled.records)
            reached = (self._change, self._day)
        checkpoint = PageCheckpoint(release=version("yishi"), data=zlib.compress(file.getbuffer(), 1))
        with write_lock():
            PageCheckpoint.objects.all().delete()
            checkpoint.save()
        self._saved = reached

    def _load_checkpoint(self) -> None:
        """Another release may have had other rules."""
        if checkpoint := PageCheckpoint.objects.filter(release=version("yishi")).first():
            file = io.BytesIO(zlib.decompress(checkpoint.data))
            change, day, standings, books = json.loads(file.readline())
            self._books = {
                Book(*book): _Ruled(np.load(file), np.load(file), frozenset(ids), frozenset(map(Book._make, of)), dated)
                for book, ids, of, dated in books
            }
            self._change, self._day, self._standings = tuple(change), datetime.date.fromisoformat(day), dict(standings)
            self._pages, self._levels = _joined(self._books), None

    def _is_known(self) -> bool:
        return PageChange.objects.filter(pk=self._change[0], token=self._change[1]).exists()

    def _catch_up(self) -> None:
        """Nothing is kept unless it succeeds. What changes meanwhile is met again at the next use."""
        if not (known := self._is_known()):
            self._load_checkpoint()
            known = self._is_known()
        changes = PageChange.objects.order_by("pk")
        since = list(changes.filter(pk__gte=self._change[0]) if known else changes.reverse()[:1])
        levels, day, books = tree(), access.today(), dict(self._books) if known else {}
        if known:
            stale = self._touched(since[1:]) | self._outdated(levels, day)
            # Refiling gives a book another name.
            moved = (pk for book in stale & set(books) for pk in books[book].table["scan"].tolist())
            stale |= _books_of(Scan, "pk", moved)
        else:
            stale = set(map(Book._make, Scan.objects.values_list(*Book._fields).distinct()))
        for book in stale:
            books.pop(book, None)
            books |= {book: ruled} if (ruled := _ruled(book, levels)) else {}
        if stale or not known:
            self._pages = _joined(books)
        if stale or levels is not self._levels or day != self._day:
            used = {pk for ruled in books.values() for pk in ruled.levels}
            self._standings = {pk: _standing(levels.nodes.get(pk), day) for pk in used}
        self._books, self._levels, self._day = books, levels, day
        self._change = (since[-1].pk, since[-1].token) if since else (0, "")

    def _touched(self, changes: list[PageChange]) -> set[Book]:
        """The books that the changed records lie in now, and those that they lay in before."""
        records = {pk for change in changes for pk in change.record_ids}
        now = _books_of(Scan, "pk", {pk for change in changes for pk in change.scan_ids})
        if not records:
            return now
        now |= _books_of(PageSpan, "card_id", records) | _books_of(Hold, "record_id", records)
        now |= _books_of(Scan, "book", map(str, records), kind=Kind.FILE)
        changed = np.zeros(max(records) + 2, bool)
        changed[list(records)] = True
        return now | {
            book
            for book, ruled in self._books.items()
            if changed.take(ruled.records, mode="clip").any() or not now.isdisjoint(ruled.books)
        }

    def _outdated(self, levels: Tree, day: datetime.date) -> set[Book]:
        if levels is self._levels and day == self._day:
            return set()
        changed = {pk for pk, standing in self._standings.items() if _standing(levels.nodes.get(pk), day) != standing}
        return {
            book
            for book, ruled in self._books.items()
            if (ruled.is_dated and day != self._day) or not changed.isdisjoint(ruled.levels)
        }


open_pages = _Keeper()
