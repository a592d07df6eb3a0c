"""Numbers in Arabic or Chinese numerals."""

import re

from django.utils.translation import gettext as _

from codetables.notation.errors import unreadable
from codetables.notation.text import compact

_DIGIT_NAMES = "零一二三四五六七八九"
_DIGITS = {name: value for value, name in enumerate(_DIGIT_NAMES)} | {"〇": 0, "○": 0, "兩": 2, "元": 1}
_UNITS = {"十": 10, "百": 100, "千": 1000}
_CONTRACTIONS = str.maketrans({"廿": "二十", "卅": "三十"})
_THOUSANDS = re.compile(r"(?<![\d,])[1-9]\d{0,2}(?:,\d{3})+(?![\d,])")

NUMBER = "[0-9零〇○一二三四五六七八九十百千廿卅兩元]+"


def read_numeral(text: str) -> int | None:
    """The value of `12`, `十二` or `一二`; None for anything else."""
    if text.isascii():
        return int(text) if text.isdigit() and len(text) < 10 else None
    text = text.translate(_CONTRACTIONS)
    if len(text) > 12:
        return None
    if all(character in _DIGITS for character in text):
        return int("".join(str(_DIGITS[character]) for character in text))
    total, digit, last_unit = 0, 0, 10_000
    for character in text:
        if character in _DIGITS and not digit:
            digit = _DIGITS[character]
        elif _UNITS.get(character, last_unit) < last_unit:
            last_unit = _UNITS[character]
            total, digit = total + (digit or 1) * last_unit, 0
        else:
            return None
    return total + digit


def parse_number(text: str, unit: str = "", *, most: int = 9999) -> int:
    """Reads `第九屆`, `09`, `９` or `09 第九屆`, where `unit` is the pattern of the counting word."""
    bare = _THOUSANDS.sub(lambda number: number[0].replace(",", ""), compact(text))
    whole = re.fullmatch(rf"(?:(\d+)第|第)?({NUMBER})(?:\.0+)?(?:{unit})?", bare)
    value = read_numeral(whole[2]) if whole else None
    if whole is None or value is None or value > most:
        raise unreadable(text, _("a number from 0 to %(most)s") % {"most": most})
    if whole[1] and read_numeral(whole[1]) != value:
        raise unreadable(text, _("a code and a name that agree"))
    return value


def chinese_numeral(value: int) -> str:
    if not 0 < value < 10_000:
        return _DIGIT_NAMES[0] if value == 0 else str(value)
    units = ("", "十", "百", "千")
    digits = [int(digit) for digit in str(value)]
    parts = [_DIGIT_NAMES[d] + (units[len(digits) - 1 - i] if d else "") for i, d in enumerate(digits)]
    written = re.sub("零+", "零", "".join(parts)).rstrip("零")
    return written.removeprefix("一") if 10 <= value < 20 else written
