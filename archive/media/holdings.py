"""The files that a record has, each with its protection."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from archive.access.gate import Protection, page_protection
from archive.access.page_rules import PageRule, page_rules
from archive.access.page_text import covers_of
from archive.access.terms import CLOSED
from archive.catalogue.raw_queries import rows
from archive.catalogue.spans import Span, spans_of
from archive.catalogue.tree import Place, Tree
from archive.media import formats
from archive.models import FileItem, Scan, StoredFile, Tape, Video
from archive.models.files import Derivation

# Official papers in Taiwan were set in vertical lines until the end of 2004.
FIRST_HORIZONTAL_YEAR = 2005
# The record page's queries are written out, since the ORM takes several times longer to build one than to run it.
_IN_SPAN = "fonds = %s AND book = %s AND kind = %s AND page BETWEEN %s AND %s"
_MASTER_COLUMNS = [column.attname for column in StoredFile._meta.concrete_fields if column.name != "stored_at"]


class Leaf(NamedTuple):
    """A scanned page. `own` is false for a neighbouring page of the book."""

    scan: Scan
    rule: PageRule
    jpg: Protection
    master: Protection
    own: bool


def has_files(record: Any, place: Place) -> tuple[bool, bool]:
    """Whether the record has attachments, and whether it has scans, a video or captions, from one query of indexes."""
    tests, values = ["EXISTS (SELECT 1 FROM archive_attachment WHERE record_id = %s)"], [record.pk]
    if isinstance(record, Tape):
        tests += [f"EXISTS (SELECT 1 FROM archive_{table} WHERE tape_id = %s)" for table in ("video", "captions")]
        values += [record.pk] * 2
    for span in spans_of(record, place):
        tests.append(f"EXISTS (SELECT 1 FROM archive_scan WHERE {_IN_SPAN})")
        values += [*span.book, span.first, span.last]
    attached, *others = rows(f"SELECT {', '.join(tests)}", *values)[0]
    return bool(attached), any(others)


def with_masters(model: type[Scan] | type[Video], condition: str, *values: Any) -> list[Any]:
    """Rows (`d`) with their `master` loaded."""
    own = [column.attname for column in model._meta.concrete_fields]
    columns = ", ".join([*(f"d.{name}" for name in own), *(f"m.{name}" for name in _MASTER_COLUMNS)])
    joined = f"{model._meta.db_table} d JOIN archive_storedfile m ON m.id = d.master_id"
    found = []
    for row in rows(f"SELECT {columns} FROM {joined} WHERE {condition}", *values):
        found.append(model.from_db("default", own, row[: len(own)]))
        found[-1]._state.fields_cache["master"] = StoredFile.from_db("default", _MASTER_COLUMNS, row[len(own) :])
    return found


def scans_of(record: Any, place: Place, *, margin: int = 0) -> tuple[Span | None, list[Scan]]:
    """Scans in any state. Of a case's two numberings, the one under which more of its pages are filed."""
    found = []
    for span in spans_of(record, place):
        if not span.inferred:
            pages = (span.first - margin, span.last + margin)
            found.append((span, with_masters(Scan, f"{_IN_SPAN} ORDER BY page", *span.book, *pages)))
    if not found:
        return None, []
    return max(found, key=lambda item: sum(item[0].first <= scan.page <= item[0].last for scan in item[1]))


def leaves_in(span: Span | None, scans: list[Scan], levels: Tree) -> list[Leaf]:
    ready = [scan for scan in scans if scan.state == Derivation.READY]
    if span is None or not ready:
        return []
    rules = page_rules(span.book, [scan.page for scan in ready], levels)
    masters = master_protections(ready, levels, rules)
    return [
        Leaf(
            scan,
            rules[scan.page],
            page_protection(scan, levels, rules[scan.page]),
            masters[scan.pk],
            span.first <= scan.page <= span.last,
        )
        for scan in ready
    ]


def master_protections(
    scans: list[Scan], levels: Tree, rules: dict[int, PageRule] | None = None
) -> dict[int, Protection]:
    """By scan id. A mask withholds the master, which is never altered. `rules` are by page."""
    found = {scan.pk: page_protection(scan, levels, (rules or {}).get(scan.page), master=True) for scan in scans}
    masked = covers_of([scan for scan in scans if found[scan.pk].is_open], levels)
    return found | {pk: found[pk]._replace(rule=CLOSED) for pk in masked}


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


def videos_of(tape_id: int) -> list[Video]:
    """A tape's masters, the best first."""
    videos = with_masters(Video, "tape_id = %s", tape_id)
    return sorted(videos, key=lambda video: formats.VIDEO_TYPES.index(video.master.media_type))


def playable(videos: list[Video]) -> Video | None:
    return next((video for video in videos if video.state == Derivation.READY), None)


def reads_right_to_left(record: Any) -> bool:
    dates = record.dates
    return not dates or dates[0].year < FIRST_HORIZONTAL_YEAR
