"""The index of page text, by scan id. It holds what the public may read of a page whenever its rule allows."""

from collections.abc import Iterator, Sequence

from archive.access import page_text
from archive.access.open_pages import note_changes, open_pages
from archive.catalogue.bulk_sql import batched
from archive.models import PageChange, PageText
from archive.search.text_index import TextIndex, letters
from codetables.locks import named_lock, write_lock

PAGES = TextIndex("archive_search_page")
_BATCH = 200


def update(scan_ids: Sequence[int]) -> None:
    for ids in batched(scan_ids, _BATCH):
        with write_lock():
            PAGES.put(_texts(ids))
            note_changes(scan_ids=ids)


def _texts(scan_ids: list[int]) -> dict[int, str]:
    lines = page_text.public_lines(scan_ids)
    return {pk: page_text.text_of(lines.get(pk, ())) for pk in scan_ids}


def _batches() -> Iterator[list[int]]:
    after, read = 0, PageText.objects.order_by("pk").values_list("pk", flat=True)
    while ids := list(read.filter(pk__gt=after)[:_BATCH]):
        yield ids
        after = ids[-1]


def rebuild() -> None:
    """Editing goes on meanwhile, and a search finds the pages that are done."""
    with named_lock("page-index-rebuild"):
        with write_lock():
            PAGES.clear()
            PageChange.objects.all().delete()
        for ids in _batches():
            update(ids)
        PAGES.mark_complete()
        open_pages.save_checkpoint()


def ensure_current() -> None:
    if not PAGES.is_current():
        rebuild()


def stale_pages() -> Iterator[int]:
    def differing(ids: list[int]) -> list[int]:
        held = PAGES.held(ids)
        return [pk for pk, text in _texts(ids).items() if letters(text) != held.get(pk, "")]

    for ids in _batches():
        if suspects := differing(ids):
            with write_lock():
                stale = differing(suspects)
            yield from stale
