"""Which pages of which book a record lies on."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from django.db import connection

from archive.catalogue.bulk_sql import batched, insert_rows
from archive.catalogue.tree import Place, Tree, book_key, tree
from archive.models import Card, Case, FileItem, Kind, PageSpan, Scan
from archive.models.case import MAX_PAGE
from codetables.locks import write_lock
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_session

OLDER = ""
CASE_KINDS = (Kind.GAZETTE.value, Kind.PROCEEDINGS.value)
_BOOK = re.compile(r"([a-z]{0,4}\d{3}[0-9a-z]*)-(\d{1,3})-(\d{2,3}[oeia0]a|0000|\d{3})-(\d{1,4})", re.ASCII)
_RANGE = re.compile(r"(.+)-([0-9]{4,5})[-~]([0-9]{4,5})")
_PAGE = re.compile(r"(.+)[-_]([0-9]{1,5})")


class Book(NamedTuple):
    """What a scan belongs to, within the fonds of that code.

    `book` is a Case.book, an older scan number less its page (`kind` is then OLDER), or a file item's id.
    """

    fonds: str
    book: str
    kind: str

    @classmethod
    def of(cls, row: Scan | PageSpan) -> "Book":
        return cls(row.fonds, row.book, row.kind)


class Span(NamedTuple):
    """A PageSpan without its case."""

    book: Book
    first: int
    last: int
    open_ended: bool = False
    inferred: bool = False
    own_book: str = ""
    own_shift: int = 0


def read_book(text: str) -> str | None:
    """The Case.book that a folder or a scan number names, however it is spelled."""
    if found := _BOOK.fullmatch(text.lower()):
        with suppress(NotationError):
            session = "" if found[3] == "0000" else parse_session(found[3])
            return book_key(found[1], f"{int(found[2]):02d}", session, int(found[4]))
    return None


def read_scan_number(text: str) -> tuple[str, int, int | None] | None:
    """The stem, first page and last page of `0-09-0-04-1901` or `003-09-03OA-01-0009-0012`."""
    text = text.strip()
    if (found := _RANGE.fullmatch(text)) and (read_book(found[1]) or not read_book(f"{found[1]}-{found[2]}")):
        return found[1], int(found[2]), int(found[3]) or None
    if found := _PAGE.fullmatch(text):
        return found[1], int(found[2]), None
    return None


def may_have_pages(record: Any) -> bool:
    if isinstance(record, Case):
        return record.first_page is not None or record.last_page is not None or bool(record.supplied_scan_number)
    return isinstance(record, FileItem)


def spans_of(record: Any, place: Place) -> list[Span]:
    """Read from the record as given, with no query."""
    fonds = place.path[0].code
    if isinstance(record, FileItem):
        return [Span(Book(fonds, str(record.pk), Kind.FILE.value), 0, MAX_PAGE)] if record.pk else []
    if not isinstance(record, Case):
        return []
    own = Book(fonds, place.book(record.volume), str(record.case_type))
    first = record.last_page if record.first_page is None else record.first_page
    spans = [] if first is None else [_span(own, first, record.last_page)]
    if number := read_scan_number(record.supplied_scan_number):
        spans += _supplied_spans(record, own, first, *number)
    return list(dict.fromkeys(spans))


def _supplied_spans(
    case: Case, own: Book, own_first: int | None, stem: str, first: int, last: int | None
) -> list[Span]:
    last = last or _supplied_last_page(case.supplied_last_scan_number, stem)
    if last is None and case.page_count:
        last = first + case.page_count - 1
    if (book := read_book(stem)) and book.startswith(f"{own.fonds}-"):
        return [_span(own._replace(book=book), first, last)]
    older = _span(Book(own.fonds, stem.upper()[:100], OLDER), first, last)
    if own_first is not None:
        return [older._replace(own_book=own.book, own_shift=own_first - first)]
    # The same page may be filed under the book's number, for a neighbour that has no older one.
    return [older._replace(own_book=own.book), older._replace(book=own, inferred=True)]


def _supplied_last_page(text: str, stem: str) -> int | None:
    if re.fullmatch("[0-9]{1,5}", text.strip()):
        return int(text)
    number = read_scan_number(text)
    return number[1] if number and number[0].upper() == stem.upper() else None


def _span(book: Book, first: int, last: int | None) -> Span:
    return Span(book, first, first, open_ended=True) if last is None or last < first else Span(book, first, last)


COLUMNS = ("card_id", *Book._fields, *Span._fields[1:])


def _rows(cases: Iterable[Case], levels: Tree) -> list[tuple[Any, ...]]:
    paged = filter(may_have_pages, cases)
    return [(case.pk, *span.book, *span[1:]) for case in paged for span in spans_of(case, levels.place_of(case))]


def _replace(card_ids: list[int], rows: list[tuple[Any, ...]]) -> None:
    if card_ids:
        PageSpan.objects.filter(card_id__in=card_ids)._raw_delete(connection.alias)
    if rows:
        insert_rows(PageSpan, COLUMNS, rows)


def follow_changes(changes: list[Any], **kwargs: Any) -> None:
    """Receives records_changed, so that spans change in the same transaction as their cases."""
    levels = tree()
    stale = [change.record_id for change in changes if change.before and change.before.kind in CASE_KINDS]
    _replace(stale, _rows((change.record for change in changes if isinstance(change.record, Case)), levels))
    for _pk, before, after, *_rest in changes:
        if before and after and after.kind == Kind.FILE and before.fonds_id != after.fonds_id:
            Scan.objects.filter(book=str(after.pk), kind=Kind.FILE).update(fonds=levels.nodes[after.fonds_id].code)


def stale_cases() -> Iterator[int]:
    """The ids of cases whose stored spans are not those that their fields give."""
    after = 0
    while cases := list(_cases().filter(pk__gt=after).order_by("pk")[:2000]):
        stored = PageSpan.objects.filter(card_id__gt=after, card_id__lte=cases[-1].pk).values_list(*COLUMNS)
        yield from sorted({row[0] for row in set(stored) ^ set(_rows(cases, tree()))})
        after = cases[-1].pk
    beyond = PageSpan.objects.filter(card_id__gt=after).exclude(card__in=Card.objects.filter(kind__in=CASE_KINDS))
    yield from beyond.values_list("card_id", flat=True).distinct()


def rewrite(case_ids: Iterable[int]) -> None:
    for ids in batched(case_ids, 500):
        with write_lock():
            _replace(ids, _rows(_cases().filter(pk__in=ids), tree()))


def _cases() -> Any:
    pages = ("first_page", "last_page", "supplied_scan_number", "supplied_last_scan_number")
    return Case.objects.only("path", "case_type", "volume", *pages)


def page_ranges(pages: list[int]) -> str:
    """`3, 7–9` for 3, 7, 8 and 9."""
    runs: list[list[int]] = []
    for page in pages:
        if runs and runs[-1][1] == page - 1:
            runs[-1][1] = page
        else:
            runs.append([page, page])
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)
