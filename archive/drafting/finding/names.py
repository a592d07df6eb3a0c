"""Cuts a list of names apart, with or without its punctuation, and mends each from the term's roster."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from authority import vocabulary
from authority.keys import MISSING_CHARACTER, name_key
from authority.reading import read_name
from authority.suggestions.likeness import shape_likeness, sound_likeness
from codetables.notation.folding_simplified import traditional_readings

_SEPARATORS = re.compile("[，、；,;。：:︑︐︒/／]")
_ASIDES = re.compile(
    r"[(（][^)）]*[)）]|等[ 0-9０-９一二三四五六七八九十廿卅]*(?:[人位名](?:議員)?|議員)|等\W*$|[^\w ]*$"
)
_LONGEST_NAME = 12
_LONGEST_LIST = 600


class FoundName(NamedTuple):
    """`as_read` is set only if the roster corrected it."""

    name: str
    is_agency: bool = False
    as_read: str = ""


class Roster:
    def __init__(self, names: Iterable[str] = ()) -> None:
        self._by_key = {name_key(name): name for name in names}
        self._sharing: dict[tuple[int, int, str], list[str]] = defaultdict(list)
        for key in self._by_key:
            for place, character in enumerate(key):
                self._sharing[len(key), place, character].append(key)
        self._weighed: dict[str, tuple[float, FoundName | None]] = {}

    def names_in(self, text: str) -> list[FoundName]:
        """A space in `text` may part two names, or stand inside one."""
        items = _SEPARATORS.split(_ASIDES.sub("", text[:_LONGEST_LIST]))
        return list({found.name: found for item in items for found in self._cut(item.split())}.values())

    def _cut(self, words: list[str]) -> list[FoundName]:
        """The cheapest way to read the words as names."""
        text, gaps = "".join(words), {0}
        for word in words:
            gaps.add(max(gaps) + len(word))
        if len(text) < 4 or re.search("[A-Za-z‧．·•・]", text):
            return list(filter(None, [self._weigh(" ".join(words) if re.search("[A-Za-z]", text) else text)[1]]))
        best: list[tuple[float, list[FoundName]]] = [(0.0, [])]
        for end in range(1, len(text) + 1):
            ways = []
            for start in {*range(max(0, end - _LONGEST_NAME), end), *(gap for gap in gaps if gap < end)}:
                cost, found = self._weigh(text[start:end])
                if found and found.is_agency and not {start, end} <= gaps:
                    cost += len(found.name)
                cost += 0.7 * (end - start > 2) * sum(start < gap < end for gap in gaps) + 0.3 * (end not in gaps)
                ways.append((best[start][0] + cost, [*best[start][1], *filter(None, [found])]))
            best.append(min(ways, key=lambda way: way[0]))
        return best[-1][1]

    def _weigh(self, written: str) -> tuple[float, FoundName | None]:
        if written not in self._weighed:
            self._weighed[written] = self._read(written)
        return self._weighed[written]

    def _read(self, written: str) -> tuple[float, FoundName | None]:
        reading = read_name(written)
        if not (person := reading.person):
            if reading.agency and len(written) > 2 and not (reading.post or "議員" in written):
                return 1.2, FoundName(written, is_agency=True)
            return (1.0 if written in vocabulary.POSTS else 2.5 * len(written)), None
        # Names that are run together also read as an agency, a post and the last of them.
        extra = 0.9 * len(reading.agency)
        if known := self._by_key.get(name_key(person)):
            return 0.1 + extra, FoundName(known)
        if mended := self._mended(name_key(person)):
            return 0.5 + extra, FoundName(mended, as_read=person)
        surnames = [character in vocabulary.SURNAMES for character in person[:2]]
        has_two = all(surnames) or person[:2] in vocabulary.COMPOUND_SURNAMES
        usual = {2: 1.5, 3: 1.0, 4: 1.6 if has_two else 2.4}.get(len(person), 0.9 * len(person))
        return usual + extra + 0.8 * (not surnames[0] and not has_two), FoundName(person)

    def _mended(self, key: str) -> str:
        """The one name that differs only by characters that look or sound alike. Namesakes' kin stay as they are."""
        if not 1 < len(key) <= _LONGEST_NAME:
            return ""
        near = {other for place, c in enumerate(key) for other in self._sharing.get((len(key), place, c), ())}
        slips = {other: [pair for pair in zip(key, other, strict=True) if pair[0] != pair[1]] for other in near}
        likely = [other for other, pairs in slips.items() if len(pairs) < 3 and _could_be_slips(pairs, len(key))]
        return self._by_key[likely[0]] if len(likely) == 1 else ""


def _could_be_slips(pairs: list[tuple[str, str]], length: int) -> bool:
    """The less of the name agrees, the closer the rest must be."""
    needed = 1 if length - len(pairs) > 1 else 2
    return all(_likeness(read, true) >= needed for read, true in pairs)


def _likeness(read: str, true: str) -> int:
    if true in traditional_readings(read):
        return 2
    return max(shape_likeness(read, true), sound_likeness(read, true) - 1, bool(MISSING_CHARACTER.match(read)))
