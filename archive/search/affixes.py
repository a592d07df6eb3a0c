"""綴詞: the characters that stand before and after a word, wherever a search's hits have it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from archive.search.criteria import TEXT_PARAMETERS
from archive.search.finder import Finder
from archive.search.matching import occurrences_in
from archive.search.query import Term
from archive.search.storage import read_text

MOST_LISTED = 30


class Affix(NamedTuple):
    """`text` is the word with the character."""

    character: str
    text: str
    times: int
    records: int


def words_of(finder: Finder) -> list[Term]:
    query = finder.criteria.texts.get("q")
    return list(dict.fromkeys(term for term in query.terms if not term.negated)) if query else []


def affixes_of(word: Term, finder: Finder) -> tuple[list[Affix], list[Affix]]:
    """Those before and those after, commonest first. Variants count as one character, and marks as none."""
    index, pattern = finder.index, word.traditional_pattern if word.simplified else word.pattern
    zones = finder.audience.zones(TEXT_PARAMETERS["q"].zones)
    steps = (-1, len(pattern))
    times, records = ({step: Counter[str]() for step in steps} for _each in range(2))
    for block, offsets, rows in occurrences_in(index, pattern, zones, finder.matches & finder.visible):
        # A gap follows every value, so the first character's neighbour, at -1, is a gap too.
        text = read_text(block.id, int(index["text_end"][block.rows.stop - 1]))
        for step in steps:
            codes = text[offsets + step]
            times[step].update(_counted(codes))
            records[step].update(_counted(np.unique(rows.astype(np.int64) << 32 | codes) & 0xFFFFFFFF))

    def listed(step: int) -> list[Affix]:
        letters = sorted(filter(_is_listed, times[step]), key=lambda character: (-times[step][character], character))
        return [
            Affix(c, c + word.written if step < 0 else word.written + c, times[step][c], records[step][c])
            for c in letters[:MOST_LISTED]
        ]

    return listed(steps[0]), listed(steps[1])


def _is_listed(character: str) -> bool:
    """Not `isalnum`, which would take the 〇 that masked text folds to."""
    return character.isalpha() or character.isdigit()


def _counted(codes: np.ndarray) -> dict[str, int]:
    distinct, counts = np.unique(codes, return_counts=True)
    return dict(zip(map(chr, distinct.tolist()), counts.tolist(), strict=True))
