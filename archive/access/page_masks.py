"""What is masked on scanned pages: rectangles that staff drew, and the strings of every record that lies on them."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable

from archive.access.masker import IDS_ONLY, Masker, masker_for
from archive.access.page_lines import Box
from archive.access.page_rules import claims_on
from archive.catalogue.raw_queries import rows, slots
from archive.catalogue.spans import Book
from archive.catalogue.tree import Tree
from archive.models import Kind, Scan

# Written out, since every thumbnail and tile asks.
_DRAWN = "SELECT scan_id, x, y, width, height FROM archive_mask WHERE scan_id IN {ids} ORDER BY id"
_STRINGS = """SELECT r.page_ptr_id, r.masked_text, COALESCE(k.petitioners, '')
    FROM archive_record r LEFT JOIN archive_case k ON k.record_ptr_id = r.page_ptr_id WHERE r.page_ptr_id IN {ids}"""


def whole_page(scan: Scan) -> Box:
    return 0, 0, scan.width, scan.height


def drawn_on(scans: Collection[Scan]) -> dict[int, list[Box]]:
    """By scan id, rounded outwards. Pages without a mask are left out."""
    by_id, found = {scan.pk: scan for scan in scans}, defaultdict(list)
    for pk, x, y, width, height in rows(_DRAWN.format(ids=slots(by_id)), *by_id):
        across, down = by_id[pk].width, by_id[pk].height
        left, top = math.floor(x * across), math.floor(y * down)
        found[pk].append((left, top, math.ceil((x + width) * across) - left, math.ceil((y + height) * down) - top))
    return dict(found)


def maskers_on(scans: Iterable[Scan], levels: Tree) -> dict[int, Masker]:
    """By scan id. A page belongs to all its cases, so drafts count, and so does what their Holds keep."""
    books: dict[Book, list[Scan]] = defaultdict(list)
    for scan in scans:
        books[Book.of(scan)].append(scan)
    return {pk: masker for book, pages in books.items() for pk, masker in _in_book(book, pages, levels).items()}


def _in_book(book: Book, scans: list[Scan], levels: Tree) -> dict[int, Masker]:
    fonds = levels.fonds(book.fonds)
    masks_petitioners = fonds is not None and levels.fonds_pages[fonds.id].masks_petitioners

    def of_records(ids: set[int]) -> dict[int, Masker]:
        stored = rows(_STRINGS.format(ids=slots(ids)), *ids) if ids else []
        return {pk: masker_for(text, petitioners if masks_petitioners else "") for pk, text, petitioners in stored}

    if book.kind == Kind.FILE:
        masker = of_records({int(book.book)}).get(int(book.book), IDS_ONLY)
        return {scan.pk: masker for scan in scans}
    claims = claims_on(book, sorted({scan.page for scan in scans}))
    maskers = of_records({claim.card.pk for on_page in claims.values() for claim in on_page})
    return {
        scan.pk: Masker(
            text
            for claim in claims[scan.page]
            for text in (claim.held.masked.split("\n") if claim.held else maskers.get(claim.card.pk, IDS_ONLY).strings)
        )
        for scan in scans
    }
