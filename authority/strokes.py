"""Stroke order, in which names are listed in Taiwan."""

from functools import cache
from pathlib import Path
from typing import Any

from django.db import models

from authority.keys import name_key

_MOST_CHARACTERS = 30
# Characters that the table lacks come last, and after them Latin letters and digits.
_UNKNOWN, _NOT_HAN = 98, 99


@cache
def _counts() -> dict[str, int]:
    lines = Path(__file__).with_name("strokes.txt").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {character: int(count) for count, characters in rows for character in characters}


def stroke_key(name: str) -> str:
    """Character by character: its strokes, then its code, which follows the radicals. 台 counts as it is written.

    It holds only digits, so every database collation sorts it alike.
    """
    counts, key = _counts(), []
    for written in name:
        for character in written if written in counts else name_key(written):
            strokes = counts.get(character, _NOT_HAN if character < "\u3400" else _UNKNOWN)
            key.append(f"{strokes:02d}{min(ord(character), 999_999):06d}")
    return "".join(key[:_MOST_CHARACTERS])


class StrokeKeyField(models.CharField):
    """Follows the row's `name` whenever it is written, in bulk too."""

    def pre_save(self, model_instance: Any, add: bool) -> str:
        setattr(model_instance, self.attname, key := stroke_key(model_instance.name))
        return key
