"""Keeps what is derived from masks in step with them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from django.dispatch import receiver

from archive.access import page_text
from archive.access.masking import PUBLIC, masked, masker_at
from archive.catalogue import cards
from archive.catalogue.bulk_sql import batched
from archive.catalogue.cards import Change
from archive.catalogue.raw_queries import rows
from archive.catalogue.signals import records_changed
from archive.catalogue.spans import OLDER, Book, Span, spans_of
from archive.catalogue.tree import tree
from archive.models import Case, MaskedPart, MaskedSpan, NameUse, PageSpan, Scan
from archive.models.case import MAX_PAGE
from authority.resolving import merges
from authority.signals import entries_changed

# Spelt exactly as the partial index has it, or SQLite would not use that index.
_MASKING_RECORDS = "SELECT page_ptr_id FROM archive_record WHERE NOT (masked_text = '')"


@receiver(records_changed)
def note_masked_parts(changes: list[Change], **kwargs: Any) -> None:
    changes = [change for change in changes if change.content_changed]
    if known := [change.record_id for change in changes if change.before]:
        MaskedPart.objects.filter(record_id__in=known).delete()
    records = [change.record for change in changes if change.record]
    MaskedPart.objects.bulk_create(
        MaskedPart(record_id=record.pk, text=text)
        for record, shown in zip(records, masked(records, PUBLIC, tree()), strict=True)
        if shown.parts != record.parts
        for text in _names_and_tags(record) - _names_and_tags(shown)
    )


def _names_and_tags(record: Any) -> set[str]:
    return {*record.parts.tags, *(name.written for name in record.parts.names)}


@receiver(records_changed)
def reindex_masked_pages(changes: list[Change], **kwargs: Any) -> None:
    """A record's strings are masked on its pages. Until it is published, its Holds keep the earlier ones there."""
    levels, older = tree(), cache(_older_numberings)
    known = [change.record_id for change in changes if change.before]
    earlier = list(MaskedSpan.objects.filter(record_id__in=known)) if known else []
    spans = [
        MaskedSpan(record_id=change.record_id, **book._asdict(), first=first, last=last)
        for change in changes
        if change.after and masker_at(change.record, place := levels.place(change.after.level_id)).strings
        for span in spans_of(change.record, place)
        for book, first, last in _pages_reached(span, older)
    ]
    if not (earlier or spans):
        return
    unpublished = {change.record_id for change in changes if change.after and not change.after.live}
    kept = {_key(span): span for span in [*(span for span in earlier if span.record_id in unpublished), *spans]}
    MaskedSpan.objects.filter(record_id__in=known).delete()
    MaskedSpan.objects.bulk_create(kept.values())
    pages: dict[Book, list[range]] = defaultdict(list)
    for span in earlier + spans:
        pages[Book(span.fonds, span.book, span.kind)].append(range(span.first, span.last + 1))
    for book, ranges in pages.items():
        read = Scan.objects.filter(**book._asdict(), text__isnull=False).values_list("pk", "page")
        page_text.reindex([pk for pk, page in read if any(page in numbers for numbers in ranges)])


def _older_numberings(book: Book) -> list[tuple[str, int]]:
    cases = Case.objects.filter(book=book.book, case_type=book.kind).exclude(supplied_scan_number="").order_by()
    spans = PageSpan.objects.filter(card_id__in=cases.values("pk"), kind=OLDER).order_by()
    return list(spans.values_list("book", "own_shift").distinct())


def _key(span: MaskedSpan) -> tuple[object, ...]:
    return span.record_id, span.fonds, span.book, span.kind, span.first, span.last


def _pages_reached(span: Span, older: Callable[[Book], list[tuple[str, int]]]) -> Iterator[tuple[Book, int, int]]:
    """As archive.access.page_rules counts them: up to the next published case, and under older scan numbers too."""
    last = span.last
    if span.open_ended:
        later = PageSpan.objects.filter(**span.book._asdict(), first__gt=span.first, card__live=True).order_by("first")
        last = later.values_list("first", flat=True).first() or MAX_PAGE
    yield span.book, span.first, last
    for book, shift in older(span.book):
        yield Book(span.book.fonds, book, OLDER), span.first - shift, last - shift


@receiver(entries_changed)
def remask_names(entry_ids: list[int], **kwargs: Any) -> None:
    """A rename or a merge changes the spelling under which a name may be masked."""
    known = merges()
    family = {member for pk in entry_ids for member in known.family(pk)}
    # From the few records that mask anything, so that a merge costs the same however many records a person has.
    for ids in batched((pk for (pk,) in rows(_MASKING_RECORDS)), 500):
        uses = NameUse.objects.filter(record_id__in=ids).order_by().values_list("record_id", "entry_id", "agency_id")
        cards.refresh({record_id for record_id, *linked in uses if not family.isdisjoint(linked)})
