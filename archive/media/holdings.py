"""The files that a record has, each with its protection."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db import connection

from archive.media import formats
from archive.media.gate import Protection, page_protection
from archive.media.rules import PageRule, page_rules
from archive.media.spans import Span, spans_of
from archive.models import FileItem, Scan, Tape, Video
from archive.models.files import Derivation
from archive.tree import Place, Tree

# Official papers in Taiwan were set in vertical lines until the end of 2004.
FIRST_HORIZONTAL_YEAR = 2005


class Leaf(NamedTuple):
    """A scanned page. `own` is false for a neighbouring page of the book."""

    scan: Scan
    rule: PageRule
    jpg: Protection
    master: Protection
    own: bool


def has_files(record: Any, place: Place) -> bool:
    """One query of indexes. Every record page asks, and the ORM would take several times as long."""
    tests, values = ["EXISTS (SELECT 1 FROM archive_attachment WHERE record_id = %s)"], [record.pk]
    if isinstance(record, Tape):
        tests.append("EXISTS (SELECT 1 FROM archive_video WHERE tape_id = %s)")
        values.append(record.pk)
    for span in spans_of(record, place):
        where = "fonds = %s AND book = %s AND kind = %s AND page BETWEEN %s AND %s"
        tests.append(f"EXISTS (SELECT 1 FROM archive_scan WHERE {where})")
        values += [*span.book, span.first, span.last]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {' OR '.join(tests)}", values)
        return bool(cursor.fetchone()[0])


def scans_of(record: Any, place: Place, *, margin: int = 0) -> tuple[Span | None, list[Scan]]:
    """Scans in any state. Of a case's two numberings, the one under which more of its pages are filed."""
    found = []
    for span in spans_of(record, place):
        if not span.inferred:
            pages = (span.first - margin, span.last + margin)
            scans = Scan.objects.filter(**span.book._asdict(), page__range=pages).select_related("master")
            found.append((span, list(scans.order_by("page"))))
    if not found:
        return None, []
    return max(found, key=lambda item: sum(item[0].first <= scan.page <= item[0].last for scan in item[1]))


def leaves_in(span: Span | None, scans: list[Scan], levels: Tree) -> list[Leaf]:
    ready = [scan for scan in scans if scan.state == Derivation.READY]
    if span is None or not ready:
        return []
    rules = page_rules(span.book, [scan.page for scan in ready], levels)
    return [
        Leaf(
            scan,
            rules[scan.page],
            page_protection(scan, levels, rules[scan.page]),
            page_protection(scan, levels, rules[scan.page], master=True),
            span.first <= scan.page <= span.last,
        )
        for scan in ready
    ]


def leaves_of(record: Any, levels: Tree) -> list[Leaf]:
    """The record's own pages that are ready to be shown."""
    return leaves_in(*scans_of(record, levels.place_of(record)), levels)


def missing_pages(record: Any, span: Span, present: Iterable[int]) -> list[int]:
    have = set(present)
    if isinstance(record, FileItem):
        first = 0 if 0 in have else 1
        last = min(max(first + (record.page_count or 0) - 1, *have, 0), span.last)
        return [page for page in range(first, last + 1) if page not in have]
    return [page for page in range(span.first, span.last + 1) if page not in have]


def page_ranges(pages: list[int]) -> str:
    """`3, 7–9` for 3, 7, 8 and 9."""
    runs: list[list[int]] = []
    for page in pages:
        if runs and runs[-1][1] == page - 1:
            runs[-1][1] = page
        else:
            runs.append([page, page])
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)


def videos_of(tape_id: int) -> list[Video]:
    """A tape's masters, the best first."""
    videos = Video.objects.filter(tape_id=tape_id).select_related("master")
    return sorted(videos, key=lambda video: formats.VIDEO_TYPES.index(video.master.media_type))


def playable(videos: list[Video]) -> Video | None:
    return next((video for video in videos if video.state == Derivation.READY), None)


def reads_right_to_left(record: Any) -> bool:
    dates = record.dates
    return not dates or dates[0].year < FIRST_HORIZONTAL_YEAR
