"""國民身分證統一編號, and the residents' numbers of the same form."""

import re
import unicodedata

# In the order of their two-digit values, from 10.
_LETTERS = "ABCDEFGHJKLMNPQRSTUVXYWZIO"
_WEIGHTS = (1, 9, 8, 7, 6, 5, 4, 3, 2, 1, 1)
_LETTER, _DIGIT = "A-Za-zＡ-Ｚａ-ｚ", "0-9０-９"
# The letter comes before the look-behind, which lets the engine skip to it. A line may break inside a number.
_CANDIDATE = re.compile(
    rf"[{_LETTER}](?<![{_LETTER}{_DIGIT}].)[\s\-－]{{0,2}}[1289１２８９](?:[\s\-－]{{0,2}}[{_DIGIT}]){{8}}(?![{_DIGIT}])"
)


def national_id_spans(text: str) -> list[tuple[int, int]]:
    """Where numbers with a right check digit stand, unless they are part of a longer code."""
    return [found.span() for found in _CANDIDATE.finditer(text) if _checks_out(found[0])]


def _checks_out(written: str) -> bool:
    letter, *digits = filter(str.isalnum, unicodedata.normalize("NFKC", written).upper())
    values = map(int, [*str(_LETTERS.index(letter) + 10), *digits])
    return sum(value * weight for value, weight in zip(values, _WEIGHTS, strict=True)) % 10 == 0
