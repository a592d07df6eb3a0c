"""Writes the search index, in the transaction that writes the records.

Each write adds one block and marks the records' earlier rows dead. Blocks of like size are then joined,
so that a write stays cheap and a search reads only a few dozen.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from django.db.models import Max

from archive.catalogue.bulk_sql import batched
from archive.catalogue.cards import Change
from archive.catalogue.loading import load_records
from archive.models import Card, IndexBlock
from archive.search import storage
from archive.search.batches import Batch
from archive.search.documents import Document, card_columns, make_documents
from codetables.locks import named_lock, write_lock
from codetables.stamps import touch

# In characters. A block of the last size is full: joining more would hold the write lock too long.
_SIZES = (4_000, 32_000, 200_000, 1_000_000)
_JOINED_AT = 6
_BATCH = 500


def apply_changes(changes: Sequence[Change]) -> None:
    written = [(change.after, change.record) for change in changes if change.after and change.content_changed]
    restated = [change.after for change in changes if change.after and _state_matters(change)]
    known = [change.record_id for change in changes if change.before and not change.after]
    new = not any(change.before for change in changes)
    pairs = written + with_records(restated)
    known += [] if new else [card.pk for card, _record in pairs]
    if pairs or known:
        _replace(known, make_documents(pairs, new=new))


def _state_matters(change: Change) -> bool:
    before, after = change.before, change.after
    if change.content_changed or after is None:
        return False
    if before is None or before.has_pending_edit or after.has_pending_edit:
        return True
    return (card_columns(before), before.identifier) != (card_columns(after), after.identifier)


def with_records(cards: Iterable[Card]) -> list[tuple[Card, Any]]:
    by_id = {card.pk: card for card in cards}
    return [(by_id[record.pk], record) for record in load_records(by_id.values())] if by_id else []


def reindex(record_ids: Iterable[int]) -> bool:
    """For records whose text changed without a save, as when their level is renamed. True if any had."""
    changed = False
    for ids in batched(record_ids, _BATCH):
        with write_lock():
            changed |= _replace(ids, make_documents(with_records(Card.objects.filter(pk__in=ids))))
    return changed


def _replace(record_ids: list[int], documents: list[Document], *, rebuilding_after: int | None = None) -> bool:
    """Drops the rows of `record_ids` and adds the documents. A row that would come back the same stays."""
    changed = False
    if record_ids:
        fresh = {document.digest: document for document in documents}
        for block in IndexBlock.objects.filter(lowest_record__lte=max(record_ids), highest_record__gte=min(record_ids)):
            rows = storage.read_rows(block)
            found = np.flatnonzero(np.isin(rows["record_id"], record_ids) & storage.alive_rows(block)).tolist()
            if rebuilding_after is None:
                found = [row for row in found if fresh.pop(int(rows["digest"][row]), None) is None]
            if found:
                storage.mark_dead(block, found)
                changed = True
        documents = list(fresh.values())
    if not (documents or changed):
        return False
    for some in _blockfuls(documents):
        storage.write_block(Batch.of(some))
    while group := _next_to_join(IndexBlock.objects.filter(pk__gt=rebuilding_after or 0, version=storage.VERSION)):
        joined = Batch.joined([storage.read_batch(block) for block in group])
        for block in group:
            storage.delete_block(block)
        storage.write_block(joined)
    touch(storage.STAMP)
    return True


def _blockfuls(documents: list[Document]) -> Iterator[list[Document]]:
    """A few hundred full texts would overflow the 28 bits of a place, and memory before that."""
    some, size = [], 0
    for document in documents:
        some.append(document)
        size += document.length
        if size >= _SIZES[-1]:
            yield some
            some, size = [], 0
    if some:
        yield some


def _next_to_join(blocks: Iterable[IndexBlock]) -> list[IndexBlock]:
    by_size = defaultdict(list)
    for block in sorted(blocks, key=lambda block: block.pk):
        if storage.alive_count(block) * 2 < block.records:
            return [block]
        size = bisect(_SIZES, block.characters)
        if size < len(_SIZES):
            group = by_size[size]
            group.append(block)
            if len(group) == _JOINED_AT or sum(member.characters for member in group) >= _SIZES[-1]:
                return group
    return []


def rebuild(progress: Callable[[int], Any] | None = None) -> int:
    """Indexes every record afresh and returns how many there are. Search and editing go on meanwhile."""
    with named_lock("search-rebuild"):
        with write_lock():
            last_old = IndexBlock.objects.aggregate(last=Max("pk"))["last"] or 0
            _drop(block for block in IndexBlock.objects.all() if not _is_readable(block))
        done = after = 0
        while True:
            with write_lock():
                cards = list(Card.objects.filter(pk__gt=after).order_by("pk")[:_BATCH])
                if not cards:
                    _drop(IndexBlock.objects.filter(pk__lte=last_old))
                    return done
                documents = make_documents(with_records(cards))
                _replace([card.pk for card in cards], documents, rebuilding_after=last_old)
            done, after = done + len(cards), cards[-1].pk
            if progress:
                progress(len(cards))


def is_current() -> bool:
    """False after an upgrade that changed the folding or the documents, and when the index was emptied."""
    with write_lock():
        blocks = list(IndexBlock.objects.all())
        complete = sum(map(storage.alive_count, blocks)) == Card.objects.count()
    return complete and all(block.version == storage.VERSION for block in blocks)


def ensure_current() -> None:
    if not is_current():
        rebuild()


def _is_readable(block: IndexBlock) -> bool:
    try:
        rows, entries, _tags = storage.read_tables(block)
        return len(rows) == len(storage.alive_rows(block)) and len(entries) == rows["entry_count"].sum()
    except storage.DAMAGE:
        return False


def _drop(blocks: Iterable[IndexBlock]) -> None:
    for block in blocks:
        storage.delete_block(block)
    touch(storage.STAMP)
