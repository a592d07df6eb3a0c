"""Cells and lists as people write them."""

import re
import unicodedata

from codetables.notation.folding import fold

_NAME_SEPARATORS = re.compile(r"[，、；,;。\r\n]+")
_SEMICOLONS = re.compile(r"[；;\r\n]+")
_EMPTY = {"", "-", "－", "無"}


def is_empty(text: str) -> bool:
    return text.strip() in _EMPTY


def compact(text: str) -> str:
    """Half-width and without spaces: the form in which codes and numbers are read."""
    return "".join(unicodedata.normalize("NFKC", text).split())


def match_key(text: str) -> str:
    """What two spellings of one label have in common."""
    return "".join(fold(text).split())


def split_names(text: str) -> list[str]:
    """Never splits on a space or a middle dot: both occur inside indigenous names."""
    return _split(_NAME_SEPARATORS, text)


def split_semicolons(text: str) -> list[str]:
    return _split(_SEMICOLONS, text)


def _split(separators: re.Pattern[str], text: str) -> list[str]:
    parts = (part.strip() for part in separators.split(text))
    return list(dict.fromkeys(part for part in parts if part not in _EMPTY))
