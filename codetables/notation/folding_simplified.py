"""What a query typed in Simplified characters may mean. Stored text is never converted."""

from collections import defaultdict
from functools import cache

from opencc import OpenCC

from codetables.notation.folding import fold

# Simplified forms that are also surnames or given names in Taiwan.
_NAMES = "涂杰筱沄朴凃种适"
_IDEOGRAPHS = range(0x4E00, 0xA000)


def is_simplified(character: str) -> bool:
    """True only of a character that is never Traditional: 长 and 机, but not 里 or 余."""
    # Big5 lists the 5,401 everyday Traditional characters first.
    everyday = b"\xa4\x40" <= character.encode("big5", "ignore") <= b"\xc6\x7e"
    return not everyday and character not in _NAMES and character in _traditional_forms()


def traditional_readings(character: str) -> frozenset[str]:
    """The character and all that it may stand for in Simplified text, folded: 发 gives 发, 發 and 髮."""
    return frozenset(map(fold, [character, *_traditional_forms().get(character, ())]))


def in_either_script(character: str) -> str:
    """A folded character, with its Traditional readings if it is Simplified, or else its Simplified forms."""
    if character.isascii():
        return character
    others = traditional_readings(character) if is_simplified(character) else _simplified_forms().get(character, ())
    return "".join(sorted({character, *others}))


@cache
def _simplified_forms() -> dict[str, set[str]]:
    forms = defaultdict(set)
    for simplified in filter(is_simplified, _traditional_forms()):
        for traditional in traditional_readings(simplified):
            forms[traditional].add(fold(simplified))
    return dict(forms)


@cache
def _traditional_forms() -> dict[str, str]:
    characters = "".join(map(chr, _IDEOGRAPHS))
    forms = defaultdict[str, str](str)
    for profile in ("t2s", "tw2s"):
        # One to a line, so that no two are read as a word.
        converted = OpenCC(profile).convert("\n".join(characters))[::2]
        for traditional, simplified in zip(characters, converted, strict=True):
            if fold(simplified) != fold(traditional) or (simplified != traditional and profile == "t2s"):
                forms[simplified] += traditional
    return dict(forms)
