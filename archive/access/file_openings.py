"""A new master on something that is published is an opening too."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.access.consent import Opening
from archive.access.opening import note_opened
from archive.catalogue.spans import Book, page_ranges
from archive.models import Kind, PageSpan, Record, Restriction, Secrecy


def records_on(book: Book, pages: Collection[int]) -> dict[int, list[Record]]:
    """By page, the records that cover it."""
    if book.kind == Kind.FILE:
        ranges = [(int(book.book), min(pages), max(pages))]
    else:
        spans = PageSpan.objects.filter(**book._asdict(), first__lte=max(pages), last__gte=min(pages), inferred=False)
        ranges = list(spans.values_list("card_id", "first", "last"))
    records = records_by_id([pk for pk, _first, _last in ranges])
    return {
        page: [records[pk] for pk, first, last in ranges if first <= page <= last and pk in records] for page in pages
    }


def records_by_id(ids: list[int]) -> dict[int, Record]:
    columns = ("title", "draft_title", "content_type_id", "path", "live", "identifier")
    terms = ("secrecy", "jpg_restriction", "tiff_restriction", "video_restriction")
    return Record.objects.order_by().only(*columns, *terms).in_bulk(ids)


def note_new_files(files: Mapping[Record, list[int | None]], on_a_tape: str = "") -> None:
    """Takes, for each published record, the pages that got a master, or None for a video or what `on_a_tape` names."""
    opened: dict[Page, list[Opening]] = defaultdict(list)
    for record, pages in files.items():
        numbers = sorted({page for page in pages if page is not None})
        rules = {record.jpg_restriction, record.tiff_restriction} if numbers else {record.video_restriction}
        if record.secrecy != Secrecy.ORDINARY or rules == {Restriction.CLOSED}:
            continue
        what = _("Scans of pages %(pages)s") % {"pages": page_ranges(numbers)} if numbers else on_a_tape or _("Video")
        names = (record.pk, record.identifier or "", record.title)
        opened[record].append(Opening(*names, "file", what, _("not shown"), _("shown as its use restriction allows")))
    note_opened(list(opened.items()))
