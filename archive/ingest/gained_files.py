"""Which of an import's records have been given files since, which undoing it would leave without a record."""

from functools import cache

from archive.catalogue.loading import load_records
from archive.catalogue.restoring import restorations
from archive.catalogue.spans import Book, Span, spans_of
from archive.catalogue.tree import tree
from archive.models import Captions, ImportChange, ImportFile, Scan, Video, WaitingFile


def gained_files(changes: list[ImportChange]) -> set[int]:
    """A book's scans may have come before its cases, and those are no reason to keep one."""
    made = [change.record_id for change in changes if change.before is None]
    gained = {
        pk
        for model in (Video, Captions, WaitingFile)
        for pk in model.objects.filter(tape_id__in=made).values_list("tape_id", flat=True)
    }
    if not (Scan.objects.exists() or WaitingFile.objects.exists()):
        return gained
    files = ImportFile.objects.filter(pk__in={change.file_id for change in changes})
    last_scans = {file.pk: file.additions.get("last_scan", 0) for file in files.only("additions")}
    since, levels = {change.record_id: last_scans[change.file_id] for change in changes}, tree()

    @cache
    def new_pages(book: Book, last_scan: int) -> list[int]:
        scans, waiting = Scan.objects.filter(pk__gt=last_scan), WaitingFile.objects.all()
        return [
            page for rows in (scans, waiting) for page in rows.filter(**book._asdict()).values_list("page", flat=True)
        ]

    def new_on(spans: list[Span], pk: int) -> set[tuple[Book, int]]:
        return {(s.book, page) for s in spans for page in new_pages(s.book, since[pk]) if s.first <= page <= s.last}

    restored = restorations({change.record_id: change.before for change in changes if change.before})
    for record, version in [
        *restored,
        *((record, None) for record in load_records(made, parts=False, full_text=False)),
    ]:
        kept = spans_of(version, levels.place_of(version)) if version else []
        if new_on(spans_of(record, levels.place_of(record)), record.pk) - new_on(kept, record.pk):
            gained.add(record.pk)
    return gained
