"""Whether one character is a likely slip for another: it sounds alike, or it looks alike."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, reduce
from importlib.metadata import distribution
from operator import or_
from pathlib import Path
from typing import NamedTuple

from authority.keys import MISSING_CHARACTER
from codetables.notation.folding import fold

# Sounds that speakers in Taiwan do not tell apart when they type by sound.
_BLURRED = ((r"^([zcs])h", r"\1"), (r"([ie])ng$", r"\1n"), (r"^r", "l"))
_TONE_MARKS = "\u0304\u0301\u030c\u0300"
_SPOKEN_DIGITS = str.maketrans("0123456789", "零一二三四五六七八九")
# Each syllable's sign is the first character that was met with it.
_SIGNS: dict[str, str] = {}


class Traits(NamedTuple):
    """`corners` is the 四角號碼; `cores` is what remains of the character without its radical, and itself."""

    syllables: frozenset[str]
    blurred: frozenset[str]
    corners: str
    cores: frozenset[str]


class _Table:
    """Lines of a character, a tab and its value. A dict of them would take twenty times the memory in each process."""

    def __init__(self, text: str) -> None:
        self._text = f"\n{text}\n"

    def __getitem__(self, character: str) -> str:
        start = self._text.find(f"\n{character}\t")
        return "" if start < 0 else self._text[start + len(character) + 2 : self._text.index("\n", start + 1)]

    def items(self) -> Iterator[tuple[str, str]]:
        return ((line[1], line[2]) for line in re.finditer(r"\n(.)\t(.*)", self._text))


@cache
def _corners() -> _Table:
    from four_corner_method import FourCornerMethod

    return _Table("\n".join(f"{character}\t{code}" for character, code in FourCornerMethod().data.items()))


@cache
def _components() -> _Table:
    return _Table(Path(__file__).with_name("components.txt").read_text(encoding="utf-8"))


@cache
def _pinyin() -> _Table:
    """pypinyin's table of single characters. Importing the package would take 10 MB."""
    text = Path(str(distribution("pypinyin").locate_file("pypinyin/pinyin_dict.json"))).read_text(encoding="utf-8")
    return _Table("\n".join(f"{chr(int(line[1]))}\t{line[2]}" for line in re.finditer(r'"(\d+)": *"(.*?)"', text)))


def readings(character: str) -> list[str]:
    """As in lv4. Those after the second are archaic."""
    found = []
    for marked in filter(None, unicodedata.normalize("NFD", _pinyin()[character]).replace("u\u0308", "v").split(",")):
        tone = "".join(str(number) for number, mark in enumerate(_TONE_MARKS, 1) if mark in marked)
        found.append(unicodedata.normalize("NFC", re.sub(f"[{_TONE_MARKS}]", "", marked)) + tone)
    return found[:2]


_RADICALS = frozenset(
    "人水木火土金玉日月目口女心手言示衣糸絲草艸竹山石禾米貝車馬魚鳥虫犬宀广彳辵邑阜刀力頁雨王冰攴欠一丶丿十"
)


@cache
def traits(character: str) -> Traits:
    corners, syllables = _corners()[character], readings(character)
    cores = frozenset(_cores(character, _components()[character]))
    return Traits(frozenset(syllables), frozenset(map(_blur, syllables)), corners, cores)


def _cores(character: str, components: str) -> set[str]:
    parts = components.split()
    cores = {character}
    for rest, radical in ((parts[1:], parts[:1]), (parts[:-1], parts[-1:])):
        core = "".join(rest)
        if radical and radical[0] in _RADICALS and core and core not in _RADICALS:
            cores.add(core)
    return cores


@cache
def _by_core() -> dict[str, str]:
    found = defaultdict[str, str](str)
    for character, components in _components().items():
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


def sounds_of(text: str) -> str:
    """One sign for each character, the same for those that sound alike. It means nothing in another process."""
    return "".join(map(_sound_sign, text))


@cache
def _sound_sign(character: str) -> str:
    plain = fold(character).translate(_SPOKEN_DIGITS)[:1] or character
    syllables = readings(plain)
    return _SIGNS.setdefault(_blur(syllables[0]), plain) if syllables else plain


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
