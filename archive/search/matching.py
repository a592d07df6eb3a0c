"""Finds text: a term stands wherever each of its characters is one place after the one before."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from archive.catalogue.bulk_sql import batched
from archive.search import storage
from archive.search.batches import PLACE
from archive.search.query import Pattern
from archive.search.snapshot import Block, Snapshot
from archive.search.zones import USUAL_WEIGHT, WEIGHTS, ZONE_BITS, Zone

# Bounds the memory that a very common character takes.
_BYTES_AT_ONCE = 2_000_000
_LEAST_ASSUMED = 30_000
# Added once for a term that stands whole in the title. It is more than any number of other occurrences can earn.
TITLE_BONUS = 2048
_MOST_WEIGHT = 40
_ZONE_MASK = (1 << ZONE_BITS) - 1
_DIGITS = frozenset("0123456789")

# A choice of characters, and the offsets in the term at which it stands.
Step = tuple[frozenset[str], list[int]]


def weigh(index: Snapshot, pattern: Pattern, zones: frozenset[Zone], among: np.ndarray) -> np.ndarray:
    """For each row, what its occurrences in those zones are worth, or zero. Rows outside `among` may be skipped."""
    worth = np.zeros(1 << ZONE_BITS)
    worth[list(zones)] = [WEIGHTS.get(zone, USUAL_WEIGHT) for zone in zones]
    weights, ends = np.zeros(len(index), np.float32), index["text_end"]
    for block, places in occurrences(index, pattern, among):
        block_ends, found_in = ends[block.rows], places & _ZONE_MASK
        rows = block_ends.searchsorted(places >> ZONE_BITS, "right")
        earned = np.bincount(rows, worth.take(found_in), len(block_ends)).clip(max=_MOST_WEIGHT)
        if Zone.TITLE in zones and (titled := found_in == Zone.TITLE.value).any():
            earned[rows[titled][~_in_longer_number(pattern, block, places[titled])]] += TITLE_BONUS
        weights[block.rows] = earned
    return weights


def occurrences(index: Snapshot, pattern: Pattern, among: np.ndarray) -> Iterator[tuple[Block, np.ndarray]]:
    """The term's places in any zone, in the blocks that hold rows of `among`. An empty choice is any character."""
    wanted = [block for block in index.blocks if among[block.rows].any()]
    steps, at_once = _plan(pattern, wanted) if wanted else ([], 1)
    for blocks in batched(wanted, at_once):
        yield from _occurrences(steps, blocks).items()


def occurrences_in(
    index: Snapshot, pattern: Pattern, zones: frozenset[Zone], among: np.ndarray
) -> Iterator[tuple[Block, np.ndarray, np.ndarray]]:
    """Only those in the zones and rows given: each one's offset in its block's text, and its row."""
    counted = np.isin(np.arange(_ZONE_MASK + 1), list(zones))
    for block, places in occurrences(index, pattern, among):
        offsets = places[counted.take(places & _ZONE_MASK)] >> ZONE_BITS
        rows = index["text_end"][block.rows].searchsorted(offsets, "right") + block.rows.start
        # A pattern that opens with any character can start before its block does.
        kept = (rows < block.rows.stop) & among.take(rows, mode="clip")
        if kept.any():
            yield block, offsets[kept].astype(np.intp), rows[kept]


def commonness(index: Snapshot, characters: set[str]) -> dict[str, int]:
    """A rough measure from one block, of all its text. It is for planning work, and never for showing."""
    sample = _largest(index.blocks)
    stored = storage.read_arrays(_keys(sample, frozenset(characters)), "length(data)")
    return {character: stored.get(storage.key_of(sample.id, ord(character)), 0) for character in characters}


def _largest(blocks: list[Block]) -> Block:
    return max(blocks, key=lambda block: block.rows.stop - block.rows.start)


def _in_longer_number(pattern: Pattern, block: Block, places: np.ndarray) -> np.ndarray:
    edges = ((pattern[0], places - (1 << ZONE_BITS)), (pattern[-1], places + (len(pattern) << ZONE_BITS)))
    beside = [neighbours for choices, neighbours in edges if choices & _DIGITS]
    inside = np.zeros(len(places), bool)
    for data in storage.read_arrays(_keys(block, _DIGITS)).values() if beside else ():
        digits = np.frombuffer(data, PLACE)
        for neighbours in beside:
            inside |= digits.take(digits.searchsorted(neighbours), mode="clip") == neighbours
    return inside


def _plan(pattern: Pattern, blocks: list[Block]) -> tuple[list[Step], int]:
    """The steps, and how many blocks to read at once. A rare character goes first, as it rules out the most."""
    offsets = defaultdict(list)
    for offset, choices in enumerate(pattern):
        if choices:
            offsets[choices].append(offset)
    sample = _largest(blocks)
    stored = storage.read_arrays((key for choices in offsets for key in _keys(sample, choices)), "length(data)")
    sizes = {choices: sum(stored.get(key, 0) for key in _keys(sample, choices)) for choices in offsets}
    at_once = _BYTES_AT_ONCE // max(_LEAST_ASSUMED, *sizes.values())
    return sorted(offsets.items(), key=lambda step: sizes[step[0]]), max(1, at_once)


def _occurrences(steps: list[Step], blocks: list[Block]) -> dict[Block, np.ndarray]:
    """The place of the term's first character, wherever the whole term stands."""
    starts: dict[Block, np.ndarray] = {}
    for choices, offsets in steps:
        remaining = {}
        for block, places in _postings(choices, blocks):
            if block in starts:
                found, others = starts[block], offsets
            else:
                # Near a block's start this wraps round, to a place that no later step finds.
                found, others = places - (offsets[0] << ZONE_BITS), offsets[1:]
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
