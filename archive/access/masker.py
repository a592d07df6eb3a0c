"""Masks strings and national ID numbers in a text, with ○ of the same length."""

import re
from collections.abc import Iterable
from functools import cached_property

from authority.suggestions.likeness import sounds_of
from codetables.notation.folding import fold, folded_with_sources
from codetables.notation.folding_simplified import in_either_script
from codetables.notation.national_ids import national_id_spans
from codetables.notation.personal_data import petitioner_names
from codetables.notation.text import match_key, split_names

MASK = "○"
_STRIDE = 1_000
_MARKS = re.compile(r"[\W_]+")
_NOT_A_BREAK = re.compile(r"[^\r\n]")


class Masker:
    """A string is found in any variant spelling, in Simplified characters, and across spaces and line breaks."""

    def __init__(self, strings: Iterable[str] = ()) -> None:
        self.strings = tuple(sorted({text for text in strings if match_key(text)}))

    def __or__(self, other: "Masker") -> "Masker":
        return Masker(self.strings + other.strings) if other.strings else self

    def spans(self, text: str) -> list[tuple[int, int]]:
        """They may overlap, and come in no order."""
        spans = national_id_spans(text)
        for offset in range(0, len(text) if self.strings else 0, _STRIDE):
            # Mapping folded text back is slow, so only the stretches that hold something are mapped.
            stretch = text[offset : offset + self._reach]
            if self._expression.search(fold(stretch)):
                folded, sources = folded_with_sources(stretch)
                found = (match.span(1) for match in self._expression.finditer(folded))
                spans += [(offset + sources[first][0], offset + sources[last - 1][1]) for first, last in found]
        return spans

    def loose_spans(self, text: str, *, by_sound: bool = False) -> list[tuple[int, int]]:
        """For pages and captions, which are searched whatever their punctuation: also across any stray mark."""
        letters = _MARKS.sub("", text)
        found = self.spans(letters) if letters != text else []
        spoken = [sounds_of(name) for string in self.strings if by_sound and len(name := _MARKS.sub("", string)) > 2]
        if spoken:
            heard = sounds_of(letters)
            found += [m.span(1) for name in spoken for m in re.finditer(f"(?=({re.escape(name)}))", heard)]
        places = [place for place, character in enumerate(text) if character.isalnum()] if found else []
        return self.spans(text) + [(places[start], places[end - 1] + 1) for start, end in found]

    def mask(self, text: str) -> str:
        return covered(text, self.spans(text))

    @cached_property
    def _reach(self) -> int:
        return 2 * _STRIDE + 2 * max(map(len, self.strings))

    @cached_property
    def _expression(self) -> re.Pattern[str]:
        """A look-ahead, so that strings that overlap are all found."""
        keys = sorted(set(map(match_key, self.strings)), key=len, reverse=True)
        spelled = (r"\s*".join(f"[{re.escape(in_either_script(character))}]" for character in key) for key in keys)
        return re.compile(f"(?=({'|'.join(spelled)}))")


IDS_ONLY = Masker()


def covered(text: str, spans: Iterable[tuple[int, int]]) -> str:
    pieces, done = [], 0
    for start, end in sorted(spans):
        if end > done:
            start = max(start, done)
            pieces += [text[done:start], _NOT_A_BREAK.sub(MASK, text[start:end])]
            done = end
    return "".join(pieces) + text[done:] if pieces else text


def split_masked_text(text: str) -> list[str]:
    return list(dict.fromkeys(part for line in text.splitlines() for part in split_names(line)))


def with_masked(masked_text: str, strings: Iterable[str]) -> str:
    return "\n".join(split_masked_text("\n".join([masked_text, *strings])))


def masker_for(masked_text: str, petitioners: str = "") -> Masker:
    """From a record's columns. Pass `petitioners` only if its fonds masks them."""
    if not (masked_text or petitioners):
        return IDS_ONLY
    return Masker([*split_masked_text(masked_text), *petitioner_names(petitioners)])
