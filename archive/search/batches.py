"""Documents as arrays: the form in which blocks are written, read back and joined."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from archive.search.documents import CARD_COLUMNS, Document
from archive.search.zones import ZONE_BITS

ROW = np.dtype(
    [
        *CARD_COLUMNS.items(),
        ("kind", "u1"),
        ("interpellation_id", "<i4"),
        ("identifier_head", "<u8"),
        ("title_length", "u1"),
        ("digest", "<u8"),
        ("length", "<u4"),
        ("entry_count", "<u4"),
        ("tag_count", "<u4"),
    ]
)
ENTRY = np.dtype([("entry_id", "<i4"), ("zones", "<u2"), ("roles", "u1")])
TAG = np.dtype("<i4")
PLACE = np.dtype("<u4")
# Follows each value and has no posting, so no match can cross it.
GAP = "\0"


class Batch(NamedTuple):
    """A row for each record. The other arrays run on from record to record, by the lengths in the rows."""

    rows: np.ndarray
    entries: np.ndarray
    tags: np.ndarray
    characters: np.ndarray
    zones: np.ndarray

    @classmethod
    def of(cls, documents: list[Document]) -> "Batch":
        texts = [text for document in documents for _zone, text in document.texts]
        zones = np.array([zone for document in documents for zone, _text in document.texts], np.uint8)
        return cls(
            np.array([_row(document) for document in documents], ROW),
            np.array([(pk, *bits) for document in documents for pk, bits in document.entries.items()], ENTRY),
            np.array([tag for document in documents for tag in document.tag_ids], TAG),
            np.frombuffer(GAP.join([*texts, ""]).encode("utf-32-le"), "<u4"),
            np.repeat(zones, np.array([len(text) + 1 for text in texts], np.intp)),
        )

    @classmethod
    def joined(cls, batches: Iterable["Batch"]) -> "Batch":
        return cls(*(np.concatenate(arrays) for arrays in zip(*batches, strict=True)))

    def only(self, kept: np.ndarray) -> "Batch":
        """`kept` is true for each row that stays."""
        if kept.all():
            return self
        text = np.repeat(kept, self.rows["length"])
        entries = self.entries[np.repeat(kept, self.rows["entry_count"])]
        tags = self.tags[np.repeat(kept, self.rows["tag_count"])]
        return Batch(self.rows[kept], entries, tags, self.characters[text], self.zones[text])

    def postings(self) -> Iterator[tuple[int, bytes]]:
        """Each character's code with its places in order. A place is an offset and, in the low bits, a zone."""
        # Sorting one array of code and place together is several times as fast as an argsort.
        pairs = np.empty((len(self.characters), 2), "<u4")
        pairs[:, 0] = np.arange(len(pairs), dtype=PLACE) << ZONE_BITS | self.zones
        pairs[:, 1] = self.characters
        pairs.view("<u8").reshape(-1).sort()
        places, codes = pairs[:, 0], pairs[:, 1]
        bounds = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist(), len(codes)]
        data = places.tobytes()
        for code, start, end in zip(codes[bounds[:-1]].tolist(), bounds, bounds[1:], strict=False):
            if code != ord(GAP):
                yield code, data[start * PLACE.itemsize : end * PLACE.itemsize]


def text_from_postings(postings: dict[int, bytes], length: int) -> tuple[np.ndarray, np.ndarray]:
    """The characters and zones that Batch.postings came from, so that no second copy of the text is stored."""
    places = np.frombuffer(b"".join(postings.values()), PLACE)
    counts = np.array([len(data) // PLACE.itemsize for data in postings.values()], np.intp)
    characters, zones, offsets = np.zeros(length, "<u4"), np.zeros(length, np.uint8), places >> ZONE_BITS
    characters[offsets] = np.repeat(np.array(list(postings), "<u4"), counts)
    zones[offsets] = places.astype(np.uint8) & (1 << ZONE_BITS) - 1
    return characters, zones


def identifier_head(identifier: str) -> int:
    """The first eight bytes as a number, which sorts as they do."""
    return int.from_bytes(identifier.encode()[:8].ljust(8, b"\0"))


def _row(document: Document) -> tuple[int, ...]:
    return (
        *document.columns,
        document.kind,
        document.interpellation_id,
        identifier_head(document.identifier),
        min(len(document.texts[0][1]), 255),
        document.digest,
        document.length,
        len(document.entries),
        len(document.tag_ids),
    )
