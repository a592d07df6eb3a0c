"""Compares the search index with the records, for `yishi verify`."""

from collections.abc import Iterator

import numpy as np

from archive.catalogue.bulk_sql import batched
from archive.models import Card, IndexBlock
from archive.search import page_index, spoken_index, storage
from archive.search.batches import GAP, Batch
from archive.search.documents import make_documents
from archive.search.index import with_records
from codetables.locks import write_lock

_ADVICE = "Run `yishi rebuild_search_index`."
_BATCH = 500


def problems() -> Iterator[str]:
    """It may run while the site is in use: whatever looks stale is checked again under the write lock."""
    for problem in (*_wrong_membership(), *_wrong_blocks()):
        yield f"Search index: {problem} {_ADVICE}"
    if stale := list(page_index.stale_pages()):
        yield f"Search index: the text of {len(stale):,} page(s) is out of date. {_ADVICE}"
    if stale := list(spoken_index.stale_tapes()):
        yield f"Search index: the captions of {len(stale):,} tape(s) are out of date. {_ADVICE}"


def _wrong_membership() -> Iterator[str]:
    with write_lock():
        held = [np.empty(0, np.int32)]
        for block in IndexBlock.objects.all():
            try:
                held.append(storage.read_rows(block)["record_id"][storage.alive_rows(block)])
            except storage.DAMAGE:
                continue  # The check of each block reports it.
        cards = np.fromiter(Card.objects.values_list("pk", flat=True).iterator(10_000), np.int32)
    indexed, times = np.unique(np.concatenate(held), return_counts=True)
    for words, ids in (
        ("are missing", np.setdiff1d(cards, indexed)),
        ("no longer exist", np.setdiff1d(indexed, cards)),
        ("are indexed twice", indexed[times > 1]),
    ):
        if len(ids):
            yield _about(ids.tolist(), words)


def _wrong_blocks() -> Iterator[str]:
    if IndexBlock.objects.exclude(version=storage.VERSION).exists():
        yield "it was built by another version."
        return
    stale, last = [], 0
    while True:
        with write_lock():
            block = IndexBlock.objects.filter(pk__gt=last).order_by("pk").first()
            if block is None:
                break
            last = block.pk
            try:
                batch = storage.read_batch(block)
            except storage.DAMAGE:
                yield f"block {block.pk} is damaged."
                continue
        for ids in batched(batch.rows["record_id"].tolist(), _BATCH):
            if suspects := _stale(batch, ids):
                with write_lock():
                    current = IndexBlock.objects.filter(pk=block.pk).first()
                    stale += _stale(storage.read_batch(current), suspects) if current else []
    if stale:
        yield _about(stale, "are out of date")


def _stale(batch: Batch, ids: list[int]) -> list[int]:
    stored = _by_record(batch.only(np.isin(batch.rows["record_id"], ids)))
    expected = _by_record(Batch.of(make_documents(with_records(Card.objects.filter(pk__in=stored)))))
    return [pk for pk, value in expected.items() if stored[pk] != value]


def _by_record(batch: Batch) -> dict[int, tuple[bytes, ...]]:
    zones = np.where(batch.characters == ord(GAP), 0, batch.zones)
    runs = {"entry_count": [batch.entries], "tag_count": [batch.tags], "length": [batch.characters, zones]}
    split = [np.split(array, batch.rows[size].cumsum()[:-1]) for size, arrays in runs.items() for array in arrays]
    return {
        int(parts[0]["record_id"]): tuple(part.tobytes() for part in parts)
        for parts in zip(batch.rows, *split, strict=False)
    }


def _about(ids: list[int], words: str) -> str:
    return f"{len(ids):,} record(s) {words} (page id {', '.join(map(str, ids[:5]))}{', …' * (len(ids) > 5)})."
