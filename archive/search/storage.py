"""Blocks in the database. They are plain binary columns, so SQLite and PostgreSQL cannot disagree.

An array's key is its block's id followed by a slot: a character's code, or one of three codes past Unicode.
"""

import json
import uuid
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from django.db import connection
from django.db.models.expressions import RawSQL

from archive.catalogue.bulk_sql import insert_rows
from archive.models import IndexArray, IndexBlock
from archive.search.batches import ENTRY, PLACE, ROW, TAG, Batch, text_from_postings
from archive.search.zones import ZONE_BITS
from codetables.notation.folding import FOLDING_VERSION

# Raise the number when documents change what they hold; setup then rebuilds the index.
VERSION = f"4-{FOLDING_VERSION}"
STAMP = "search"
SLOT_BITS = 21
ROWS, ENTRIES, TAGS = 0x110000, 0x110001, 0x110002
ROW_NUMBER = np.dtype("<u4")


class BlockGone(Exception):
    """A writer joined the block with others while it was being read."""


# What reading a damaged block raises.
DAMAGE = (BlockGone, ValueError, IndexError)


def key_of(block_id: int, slot: int) -> int:
    return block_id << SLOT_BITS | slot


def id_list(ids: Iterable[int]) -> RawSQL:
    """For `__in` lookups. It is one parameter, however many ids there are."""
    listed = json.dumps(ids.tolist() if isinstance(ids, np.ndarray) else list(ids), separators=(",", ":"))
    if connection.vendor == "postgresql":
        return RawSQL("SELECT unnest(%s::bigint[])", [f"{{{listed[1:-1]}}}"])
    return RawSQL("SELECT value FROM json_each(%s)", [listed])


def read_arrays(keys: Iterable[int], what: str = "data") -> dict[int, Any]:
    listed = id_list(keys)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT key, {what} FROM archive_search_array WHERE key IN ({listed.sql})", listed.params)
        return dict(cursor.fetchall())


def write_block(batch: Batch) -> None:
    ids = batch.rows["record_id"]
    block = IndexBlock.objects.create(
        token=uuid.uuid4().hex,
        version=VERSION,
        lowest_record=int(ids.min()),
        highest_record=int(ids.max()),
        records=len(ids),
        characters=len(batch.characters),
    )
    tables = [(ROWS, batch.rows.tobytes()), (ENTRIES, batch.entries.tobytes()), (TAGS, batch.tags.tobytes())]
    arrays = [(key_of(block.pk, slot), data) for slot, data in (*batch.postings(), *tables)]
    if connection.vendor == "postgresql":
        insert_rows(IndexArray, ("key", "data"), arrays)
        return
    with connection.cursor() as cursor:
        cursor.executemany("INSERT INTO archive_search_array (key, data) VALUES (%s, %s)", arrays)


def read_rows(block: IndexBlock) -> np.ndarray:
    return _read_tables(block, {ROWS: ROW})[0]


def read_tables(block: IndexBlock) -> list[np.ndarray]:
    """The block's rows, entries and tags."""
    return _read_tables(block, {ROWS: ROW, ENTRIES: ENTRY, TAGS: TAG})


def _read_tables(block: IndexBlock, types: dict[int, np.dtype]) -> list[np.ndarray]:
    found = read_arrays(key_of(block.pk, slot) for slot in types)
    if len(found) < len(types):
        raise BlockGone
    return [np.frombuffer(found[key_of(block.pk, slot)], dtype) for slot, dtype in types.items()]


def read_batch(block: IndexBlock) -> Batch:
    """All that is still alive in the block."""
    characters, zones = text_from_postings(dict(_postings_of(block.pk)), block.characters)
    rows, entries, tags = read_tables(block)
    return Batch(rows, entries, tags, characters, zones).only(alive_rows(block))


def read_text(block_id: int, length: int) -> np.ndarray:
    """The codes of a block's characters, of every row and zone. It is all gaps if the block is gone."""
    # A character at a time, since a web worker has no memory to spare for `text_from_postings`.
    text = np.zeros(length, "<u4")
    for code, data in _postings_of(block_id):
        text[np.frombuffer(data, PLACE) >> ZONE_BITS] = code
    return text


def _postings_of(block_id: int) -> Iterator[tuple[int, bytes]]:
    first = key_of(block_id, 0)
    arrays = IndexArray.objects.filter(key__gte=first, key__lt=first + ROWS).values_list("key", "data")
    return ((key - first, bytes(data)) for key, data in arrays)


def alive_rows(block: IndexBlock) -> np.ndarray:
    alive = np.ones(block.records, bool)
    alive[np.frombuffer(block.dead, ROW_NUMBER)] = False
    return alive


def alive_count(block: IndexBlock) -> int:
    return block.records - len(block.dead) // ROW_NUMBER.itemsize


def mark_dead(block: IndexBlock, row_numbers: list[int]) -> None:
    block.dead = bytes(block.dead) + np.array(row_numbers, ROW_NUMBER).tobytes()
    if alive_count(block):
        block.save(update_fields=["dead"])
    else:
        delete_block(block)


def delete_block(block: IndexBlock) -> None:
    arrays = IndexArray.objects.filter(key__gte=key_of(block.pk, 0), key__lt=key_of(block.pk + 1, 0))
    arrays._raw_delete(connection.alias)
    IndexBlock.objects.filter(pk=block.pk)._raw_delete(connection.alias)
