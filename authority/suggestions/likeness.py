"""Whether one character is a likely slip for another: it sounds alike, or it looks alike."""

import os
import re
from collections import defaultdict
from functools import cache, reduce
from operator import or_
from pathlib import Path
from typing import Any, NamedTuple

from authority.keys import MISSING_CHARACTER

# Sounds that speakers in Taiwan do not tell apart when they type by sound.
_BLURRED = ((r"^([zcs])h", r"\1"), (r"([ie])ng$", r"\1n"), (r"^r", "l"))


class Traits(NamedTuple):
    """`corners` is the 四角號碼; `cores` is what remains of the character without its radical, and itself."""

    syllables: frozenset[str]
    blurred: frozenset[str]
    corners: str
    cores: frozenset[str]


@cache
def _tables() -> tuple[Any, Any, Any]:
    # Imported late: together they take a third of a second, and only searches need them.
    # Single characters are all that is looked up, and the table of phrases takes most of the memory.
    os.environ.setdefault("PYPINYIN_NO_PHRASES", "true")
    os.environ.setdefault("PYPINYIN_NO_DICT_COPY", "true")
    from four_corner_method import FourCornerMethod
    from pypinyin import Style, pinyin

    def readings(character: str) -> list[str]:
        found = pinyin(character, style=Style.TONE3, heteronym=True, errors="ignore")
        return found[0][:2] if found else []  # Later readings are archaic.

    return readings, FourCornerMethod(), _components()


def _components() -> dict[str, str]:
    lines = Path(__file__).with_name("components.txt").read_text(encoding="utf-8").split("\n")
    return {line[0]: line[2:] for line in lines if line[1:2] == "\t"}


_RADICALS = frozenset(
    "人水木火土金玉日月目口女心手言示衣糸絲草艸竹山石禾米貝車馬魚鳥虫犬宀广彳辵邑阜刀力頁雨王冰攴欠一丶丿十"
)


@cache
def traits(character: str) -> Traits:
    readings, corners, components = _tables()
    syllables = readings(character)
    cores = frozenset(_cores(character, components))
    return Traits(frozenset(syllables), frozenset(map(_blur, syllables)), corners.query(character) or "", cores)


def _cores(character: str, components: dict[str, str]) -> set[str]:
    parts = components.get(character, "").split()
    cores = {character}
    for rest, radical in ((parts[1:], parts[:1]), (parts[:-1], parts[-1:])):
        core = "".join(rest)
        if radical and radical[0] in _RADICALS and core and core not in _RADICALS:
            cores.add(core)
    return cores


@cache
def _by_core() -> dict[str, str]:
    components, found = _tables()[2], defaultdict[str, str](str)
    for character in components:
        for core in _cores(character, components) - {character}:
            found[core] += character
    return dict(found)


def second_spellings(character: str) -> set[str]:
    """Characters that share its main part and its sound, as 劃 does with 畫, and 紀 with 記."""
    own = traits(character)
    kin = {other for core in own.cores for other in _by_core().get(core, "") + core * (len(core) == 1)}
    return {other for other in kin - {character} if traits(other).syllables & own.syllables}


def _blur(syllable: str) -> str:
    syllable = syllable.rstrip("12345")
    for pattern, replacement in _BLURRED:
        syllable = re.sub(pattern, replacement, syllable)
    return syllable


def alike_among(bits: dict[str, int]) -> dict[str, int]:
    """For each character, the bits of those that it could be a slip for. A missing character could be any."""
    marks = {}
    bearers: dict[str, int] = defaultdict(int)
    for character, bit in bits.items():
        found = traits(character)
        marks[character] = found.blurred | found.cores | ({found.corners[:4]} - {""})
        for mark in marks[character]:
            bearers[mark] |= bit
    every = sum(bits.values())
    missing = sum(bit for character, bit in bits.items() if MISSING_CHARACTER.match(character))
    # A character is never filed beside itself, so it does no harm that its own bit is set.
    return {c: every if bits[c] & missing else reduce(or_, (bearers[mark] for mark in marks[c]), missing) for c in bits}


def sound_likeness(one: str, another: str) -> int:
    """2 for the same syllable and tone, 1 for a near one, else 0."""
    first, second = traits(one), traits(another)
    return 2 if first.syllables & second.syllables else 1 if first.blurred & second.blurred else 0


def shape_likeness(one: str, another: str) -> int:
    """2 for a shared main part or the same five corners, 1 for the same four corners, else 0."""
    first, second = traits(one), traits(another)
    if first.cores & second.cores or (first.corners and first.corners == second.corners):
        return 2
    return 1 if first.corners and first.corners[:4] == second.corners[:4] else 0
