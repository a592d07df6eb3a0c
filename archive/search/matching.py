"""Finds text: a term stands wherever each of its characters is one place after the one before."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from archive.search import storage
from archive.search.batches import PLACE
from archive.search.query import Pattern
from archive.search.snapshot import Block, Snapshot
from archive.search.zones import USUAL_WEIGHT, WEIGHTS, ZONE_BITS, Zone
from archive.sql import batched

# Bounds the memory that a very common character takes.
_BLOCKS_AT_ONCE = 16


def weigh(index: Snapshot, pattern: Pattern, zones: frozenset[Zone]) -> np.ndarray:
    """For each row, what its occurrences in those zones are worth; zero if it has none."""
    worth = np.zeros(1 << ZONE_BITS)
    worth[list(zones)] = [WEIGHTS.get(zone, USUAL_WEIGHT) for zone in zones]
    weights, ends = np.zeros(len(index), np.float32), index["text_end"]
    steps = _rarest_first(pattern, index.blocks)
    for blocks in batched(index.blocks, _BLOCKS_AT_ONCE):
        for block, places in _occurrences(steps, blocks).items():
            block_ends = ends[block.rows]
            rows = block_ends.searchsorted(places >> ZONE_BITS, "right")
            weights[block.rows] = np.bincount(rows, worth.take(places & len(worth) - 1), len(block_ends))
    return weights


def _rarest_first(pattern: Pattern, blocks: list[Block]) -> list[tuple[frozenset[str], list[int]]]:
    """Each choice of characters with its offsets in the term. A rare one rules out most places, and whole blocks."""
    offsets = defaultdict(list)
    for offset, choices in enumerate(pattern):
        offsets[choices].append(offset)
    if len(offsets) < 2 or not blocks:
        return list(offsets.items())
    sample = max(blocks, key=lambda block: block.rows.stop - block.rows.start)
    sizes = storage.read_arrays((key for choices in offsets for key in _keys(sample, choices)), "length(data)")
    return sorted(offsets.items(), key=lambda step: sum(sizes.get(key, 0) for key in _keys(sample, step[0])))


def _occurrences(steps: list[tuple[frozenset[str], list[int]]], blocks: list[Block]) -> dict[Block, np.ndarray]:
    """The place of the term's first character, wherever the whole term stands."""
    starts: dict[Block, np.ndarray] = {}
    for choices, offsets in steps:
        remaining = {}
        for block, places in _postings(choices, blocks):
            # Near a block's start this wraps round, to a place that no later step finds.
            found = starts.get(block)
            found, others = (places - (offsets[0] << ZONE_BITS), offsets[1:]) if found is None else (found, offsets)
            for offset in others:
                wanted = found + (offset << ZONE_BITS)
                found = found[places.take(places.searchsorted(wanted), mode="clip") == wanted]
                if not len(found):
                    break
            if len(found):
                remaining[block] = found
        starts, blocks = remaining, list(remaining)
        if not blocks:
            break
    return starts


def _postings(choices: frozenset[str], blocks: list[Block]) -> Iterator[tuple[Block, np.ndarray]]:
    keys = [_keys(block, choices) for block in blocks]
    arrays = storage.read_arrays(key for some in keys for key in some)
    for block, some in zip(blocks, keys, strict=True):
        if found := [np.frombuffer(arrays[key], PLACE) for key in some if key in arrays]:
            yield block, found[0] if len(found) == 1 else np.sort(np.concatenate(found))


def _keys(block: Block, choices: frozenset[str]) -> list[int]:
    return [storage.key_of(block.id, ord(character)) for character in choices]
