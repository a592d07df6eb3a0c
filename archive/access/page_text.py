"""The words on scanned pages. They follow the page's JPG rule, and every outlet gets them from `lines_for`."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, QuerySet
from django.dispatch import Signal

from archive.access import Viewer, gate
from archive.access.page_lines import Box, Line, holds, masked_runs, with_margin, without_masked
from archive.access.page_lines import around as around
from archive.access.page_lines import text_of as text_of
from archive.access.page_masks import drawn_on, maskers_on, whole_page
from archive.access.page_rules import page_rules
from archive.catalogue.bulk_sql import batched
from archive.catalogue.raw_queries import rows, slots
from archive.catalogue.spans import Book
from archive.catalogue.tree import Tree, tree
from archive.models import PageText, Scan

# Sent with `scan_ids`, in the transaction that changed what `public_lines` gives for them.
page_text_changed = Signal()

_READ = "SELECT scan_id, master_id, lines, corrections FROM archive_pagetext WHERE scan_id IN {ids}"


def current_texts() -> QuerySet[PageText]:
    """Leaves out what was read from a master that has been replaced since."""
    return PageText.objects.filter(master_id=F("scan__master_id"))


def staff_lines(scan_ids: Iterable[int]) -> dict[int, list[Line]]:
    """The lines in reading order, as corrected, of those pages that have been read. It checks no access."""
    found = {}
    for ids in batched(scan_ids, 500):
        for pk, lines, corrections in current_texts().filter(pk__in=ids).values_list("pk", "lines", "corrections"):
            found[pk] = _corrected(list(map(_line, lines)), corrections)
    return found


def public_lines(scan_ids: Iterable[int]) -> dict[int, list[Line]]:
    """What non-staff get of a page if its rule lets them see it. The page index holds these."""
    found, levels = {}, tree()
    for ids in batched(scan_ids, 500):
        scans = list(Scan.objects.filter(pk__in=ids))
        texts, drawn = _texts_of(scans, levels), drawn_on(scans)
        for scan in scans:
            if (text := texts.get(scan.pk)) and text.master_id == scan.master_id:
                found[scan.pk] = without_masked(text.lines, text.masked, drawn.get(scan.pk, []))
    return found


def covers_of(scans: Collection[Scan], levels: Tree) -> dict[int, list[Box]]:
    """By scan id, what non-staff must not see of its picture. Pages with nothing to mask are left out."""
    covers: dict[int, list[Box]] = {}
    for some in batched(scans, 500):
        texts, drawn = _texts_of(some, levels), drawn_on(some)
        for scan in some:
            boxes = drawn.get(scan.pk, [])
            if (text := texts.get(scan.pk)) and text.masked:
                # On a new master, nobody knows where those words stand until it has been read.
                boxes += map(with_margin, text.masked) if text.master_id == scan.master_id else [whole_page(scan)]
            if boxes:
                covers[scan.pk] = boxes
    return covers


def covers_for(viewer: Viewer, scans: Iterable[Scan], levels: Tree) -> dict[int, list[Box]]:
    own = {node.code for node in levels.roots if viewer.is_staff(node.id)}
    return covers_of([scan for scan in scans if scan.fonds not in own], levels)


class _Text(NamedTuple):
    master_id: int
    lines: list[Line]
    masked: list[Box]


def _texts_of(scans: Sequence[Scan], levels: Tree) -> dict[int, _Text]:
    """Words are sought both as read and as corrected, so that a correction takes no mask off the picture."""
    ids = [scan.pk for scan in scans]
    stored = {pk: rest for pk, *rest in rows(_READ.format(ids=slots(ids)), *ids)}
    maskers, found = maskers_on((scan for scan in scans if scan.pk in stored), levels), {}
    for pk, (master_id, lines, corrections) in stored.items():
        read = list(map(_line, json.loads(lines)))
        corrected = _corrected(read, json.loads(corrections))
        masked = masked_runs(corrected, maskers[pk]) + ([] if corrected is read else masked_runs(read, maskers[pk]))
        found[pk] = _Text(master_id, corrected, masked)
    return found


def lines_for(
    viewer: Viewer, scans: Iterable[Scan], levels: Tree, needed: gate.Allowance = gate.Allowance.VIEW
) -> dict[int, list[Line]]:
    """By scan id. A page that is unread, or closed to the viewer, is left out. A copy to keep needs DOWNLOAD."""
    books: dict[Book, list[Scan]] = defaultdict(list)
    for scan in scans:
        books[Book.of(scan)].append(scan)
    as_staff: list[int] = []
    as_public: list[int] = []
    for book, pages in books.items():
        rules = page_rules(book, [scan.page for scan in pages], levels)
        for scan in pages:
            protection = gate.page_protection(scan, levels, rules[scan.page])
            if gate.allowance(viewer, protection) >= needed:
                gate.note_view(viewer, protection)
                (as_staff if viewer.is_staff(protection.fonds_id) else as_public).append(scan.pk)
    return staff_lines(as_staff) | public_lines(as_public)


def any_read(scans: Iterable[Scan]) -> bool:
    """Written out, since every record's page asks."""
    lists = batched((scan.pk for scan in scans), 500)
    return any(rows(f"SELECT 1 FROM archive_pagetext WHERE scan_id IN {slots(ids)} LIMIT 1", *ids) for ids in lists)


def reindex(scan_ids: Collection[int]) -> None:
    """Call it in the transaction that changes what `public_lines` gives for these pages."""
    if scan_ids:
        page_text_changed.send(None, scan_ids=list(scan_ids))


@transaction.atomic
def store_lines(
    scan: Scan,
    lines: Iterable[Line],
    source: str = PageText.Source.OCR,
    engine: str = "",
    confidence: float | None = None,
) -> None:
    """Keeps what was read from `scan.master`. Corrections stay, unless they were made on another master."""
    PageText.objects.filter(scan=scan).exclude(master_id=scan.master_id).update(corrections=[])
    read = {"master_id": scan.master_id, "source": source, "engine": engine, "confidence": confidence}
    PageText.objects.update_or_create(scan=scan, defaults=read | {"lines": [line._asdict() for line in lines]})
    reindex([scan.pk])


def _line(stored: dict) -> Line:
    return Line(stored["text"], tuple(map(tuple, stored["boxes"])), stored["vertical"])


def _corrected(lines: list[Line], corrections: list[dict]) -> list[Line]:
    """Each correction replaces the characters under it, so it holds however a later reading cuts the lines."""
    for correction in corrections:
        kept: list[Line] = []
        place = None
        for line in lines:
            inside = [_is_corrected(correction, box) for box in line.boxes]
            if not any(inside):
                kept.append(line)
                continue
            start, end = inside.index(True), len(inside) - inside[::-1].index(True)
            kept.append(Line(line.text[:start], line.boxes[:start], line.vertical))
            place = len(kept) if place is None else place
            kept.append(Line(line.text[end:], line.boxes[end:], line.vertical))
        kept.insert(len(kept) if place is None else place, _line(correction))
        lines = [line for line in kept if line.text]
    return lines


def _is_corrected(correction: dict, box: Box) -> bool:
    """On a skewed page, the box round a whole line takes in part of the next."""
    return holds(correction["box"], box) and any(holds(old, box) for old in correction.get("over", [correction["box"]]))
