"""The words on scanned pages. They follow the page's JPG rule, and every outlet gets them from `lines_for`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, QuerySet
from django.dispatch import Signal

from archive.access import Viewer, gate
from archive.access.page_rules import page_rules
from archive.catalogue.bulk_sql import batched
from archive.catalogue.spans import Book
from archive.catalogue.tree import Tree
from archive.models import PageText, Scan

# Sent with `scan_ids`, in the transaction that changed what `public_lines` gives for them.
page_text_changed = Signal()

# x, y, width and height, in pixels of the page's JPG.
Box = tuple[int, int, int, int]


class Line(NamedTuple):
    """A line, or a column of vertical text, with one box for each character of `text`."""

    text: str
    boxes: tuple[Box, ...]
    vertical: bool = False

    @property
    def box(self) -> Box:
        return around(self.boxes)


def around(boxes: Sequence[Box]) -> Box:
    left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
    return left, top, max(x + w for x, _y, w, _h in boxes) - left, max(y + h for _x, y, _w, h in boxes) - top


def text_of(lines: Iterable[Line]) -> str:
    return "\n".join(line.text for line in lines)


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
    return staff_lines(scan_ids)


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
    """Each correction replaces the characters in its box, so it holds however a later reading cuts the lines."""
    for correction in corrections:
        kept: list[Line] = []
        place = None
        for line in lines:
            inside = [_holds(correction["box"], box) for box in line.boxes]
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


def _holds(outer: Box, inner: Box) -> bool:
    x, y = inner[0] + inner[2] / 2, inner[1] + inner[3] / 2
    return outer[0] <= x <= outer[0] + outer[2] and outer[1] <= y <= outer[1] + outer[3]
