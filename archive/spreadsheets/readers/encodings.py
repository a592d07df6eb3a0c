"""Tells UTF-8, UTF-16 and Big5 apart, and proves the whole file before a row is read."""

import codecs
from functools import cache
from pathlib import Path

from django.utils.translation import gettext as _

from archive.spreadsheets.sheet import UnreadableFile

ERRORS = "yishi-user-defined"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Big5's areas for user-defined characters (造字): first and last lead byte, and where Windows puts them.
_USER_DEFINED = ((0xFA, 0xFE, 0xE000), (0x8E, 0xA0, 0xE311), (0x81, 0x8D, 0xEEB8), (0xC7, 0xC8, 0xF70F))
_TRAIL_BYTES = bytes([*range(0x40, 0x7F), *range(0xA1, 0xFF)])


def _user_defined(error: UnicodeError) -> tuple[str, int]:
    if isinstance(error, UnicodeDecodeError) and error.encoding == "cp950":
        pair = error.object[error.start : error.start + 2]
        for first, last, start in _USER_DEFINED:
            if len(pair) == 2 and first <= pair[0] <= last and pair[1] in _TRAIL_BYTES:
                return chr(start + (pair[0] - first) * len(_TRAIL_BYTES) + _TRAIL_BYTES.index(pair[1])), error.start + 2
    raise error


codecs.register_error(ERRORS, _user_defined)


def as_on_windows(text: str, encoding: str) -> str:
    """Python's cp950 has kana and signs at the 249 codes from C6A1, where Windows has user-defined characters."""
    return text.translate(_misplaced()) if encoding == "cp950" else text


@cache
def _misplaced() -> dict[int, int]:
    codes = [bytes([lead, trail]) for lead in (0xC6, 0xC7) for trail in _TRAIL_BYTES]
    read = (code.decode("cp950", ERRORS) for code in codes[codes.index(b"\xc6\xa1") :])
    return {ord(character): 0xF6B1 + place for place, character in enumerate(read)}


def likely_encoding(start: bytes) -> str:
    """From a file's first bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if b"\0" in start:
        # Separators and digits put zeros on one side only, and the units on that side spell them.
        for encoding in ("utf-16-le", "utf-16-be"):
            text = start.decode(encoding, "replace")
            if "\0" not in text and any(separator in text for separator in "\t\n\r,;"):
                return encoding
    text = start.decode("utf-8", "replace")
    failures = text.count("\ufffd")
    successes = sum(character >= "\u0800" for character in text) - failures
    return "utf-8" if successes >= failures else "cp950"


def text_encoding(path: Path) -> str:
    with path.open("rb") as handle:
        encoding = likely_encoding(start := handle.read(64 * 1024))
    try:
        _prove(path, encoding)
    except UnreadableFile:
        if not start.isascii():
            raise
        _prove(path, encoding := "cp950")
    if encoding == "cp950" and _is_simplified_chinese(start):
        raise UnreadableFile(_("The file seems to be in GB, a Simplified Chinese encoding. Save it again as UTF-8."))
    return encoding


def _is_simplified_chinese(start: bytes) -> bool:
    """GB text can pass for Big5, and come out as nonsense. A dozen characters of real Big5 never pass for GB."""
    try:
        characters = set(codecs.getincrementaldecoder("gb2312")().decode(start))
    except UnicodeDecodeError:
        return False
    is_kana = any("\u3040" <= character <= "\u30ff" for character in characters)
    return not is_kana and sum("\u4e00" <= character <= "\u9fff" for character in characters) >= 12


def _prove(path: Path, encoding: str) -> None:
    decoder, line = codecs.getincrementaldecoder(encoding)(ERRORS), 1
    with path.open("rb") as handle:
        while chunk := handle.read(64 * 1024):
            try:
                line += decoder.decode(chunk).count("\n")
            except UnicodeDecodeError as error:
                line += error.object[: error.start].count(b"\n")
                message = _("Line %(line)s is not valid UTF-8, UTF-16 or Big5 text. Save the file again as UTF-8.")
                raise UnreadableFile(message % {"line": line}) from error
    try:
        decoder.decode(b"", True)
    except UnicodeDecodeError as error:
        raise UnreadableFile(_("The file is truncated: it ends in the middle of a character.")) from error
