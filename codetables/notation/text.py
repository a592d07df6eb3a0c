"""Cells and lists as people write them."""

import re
import unicodedata

from codetables.notation.folding import fold

# Zero-width and direction marks, which come along when text is copied from a web page.
_INVISIBLE = re.compile("[\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
# A separator does not count inside brackets, or as the end of an HTML escape.
_NAME = re.compile(r"(?:[(（][^()（）\r\n]{0,100}[)）]|&#\w{2,7};|[^，、；,;。\r\n])++")
_BRACKETED_LIST = re.compile(r"\s*[(（]([^()（）]*[，、；,;][^()（）]*)[)）]\s*")
_UP_TO_SEMICOLON = re.compile(r"[^；;\r\n]+")
_EMPTY = {"", "-", "－", "無"}


def is_empty(text: str) -> bool:
    return (visible(text) if len(text) < 4 and not text.isprintable() else text).strip() in _EMPTY


def visible(text: str) -> str:
    return _INVISIBLE.sub("", text)


def compact(text: str) -> str:
    """Half-width and without spaces: the form in which codes and numbers are read."""
    return "".join(unicodedata.normalize("NFKC", visible(text)).split())


def match_key(text: str) -> str:
    """What two spellings of one label have in common."""
    return "".join(fold(text).split())


def split_names(text: str) -> list[str]:
    """Never splits on a space or a middle dot: both occur inside indigenous names."""
    whole = _BRACKETED_LIST.fullmatch(text) if len(text) < 1000 else None
    return _items(_NAME, whole[1] if whole else text)


def split_semicolons(text: str) -> list[str]:
    return _items(_UP_TO_SEMICOLON, text)


def _items(item: re.Pattern[str], text: str) -> list[str]:
    parts = (part.strip() for part in item.findall(text))
    return list(dict.fromkeys(part for part in parts if part not in _EMPTY))
