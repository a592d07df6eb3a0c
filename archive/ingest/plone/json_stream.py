"""Reads a JSON array one element at a time: an export holds its files in base64 and can run to gigabytes."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from django.utils.translation import gettext as _

from archive.spreadsheets.readers.encodings import ERRORS, text_encoding
from archive.spreadsheets.sheet import UnreadableFile

CHUNK = 1 << 20
_SPACE = re.compile(r"\s*")
# Longer than any literal or escape that the end of the buffer could have cut in two.
_MARGIN = 16


def json_values(path: Path) -> Iterator[Any]:
    """The elements of the file's array, or its one value if it is no array."""
    try:
        with path.open(encoding=text_encoding(path), errors=ERRORS) as file:
            yield from _Reader(file).values()
    except OSError as error:
        raise UnreadableFile(f"{path.name}: {error.strerror}") from None
    except UnreadableFile as error:
        raise UnreadableFile(f"{path.name}: {error}") from None


class _Reader:
    def __init__(self, file: IO[str]) -> None:
        self.file, self.text, self.at, self.line = file, "", 0, 1
        self.decoder = json.JSONDecoder(strict=False)

    def values(self) -> Iterator[Any]:
        if not self._next_character():
            raise UnreadableFile(_("The file is empty."))
        if not self._take("["):
            yield self._value()
        elif not self._take("]"):
            yield self._value()
            while self._take(","):
                yield self._value()
            if not self._take("]"):
                raise self._error(self.at)
        if self._next_character():
            raise self._error(self.at)

    def _read_more(self) -> bool:
        # Doubling keeps the cost of one huge element linear.
        more = self.file.read(max(CHUNK, len(self.text) - self.at))
        if more:
            self.line += self.text.count("\n", 0, self.at)
            self.text, self.at = self.text[self.at :] + more, 0
        return bool(more)

    def _next_character(self) -> str:
        while True:
            self.at = _SPACE.match(self.text, self.at).end()  # type: ignore[union-attr]
            if self.at < len(self.text) or not self._read_more():
                return self.text[self.at : self.at + 1]

    def _take(self, character: str) -> bool:
        found = self._next_character() == character
        self.at += found
        return found

    def _value(self) -> Any:
        self._next_character()
        while True:
            try:
                value, end = self.decoder.raw_decode(self.text, self.at)
            except json.JSONDecodeError as error:
                unfinished = error.msg.startswith("Unterminated")
                if not ((unfinished or error.pos > len(self.text) - _MARGIN) and self._read_more()):
                    raise self._error(len(self.text) if unfinished else error.pos) from None
            except (RecursionError, ValueError):
                raise self._error(self.at) from None
            else:
                if end <= len(self.text) - _MARGIN or not self._read_more():
                    self.at = end
                    return value

    def _error(self, position: int) -> UnreadableFile:
        if position >= len(self.text):
            return UnreadableFile(_("The JSON ends too early. The file may be truncated."))
        line = self.line + self.text.count("\n", 0, position)
        return UnreadableFile(_("Line %(line)s is not valid JSON.") % {"line": line})
