"""Masks strings and national ID numbers in a text, with ○ of the same length."""

import re
from collections.abc import Iterable
from functools import cached_property

from codetables.notation.folding import fold, folded_with_sources
from codetables.notation.folding_simplified import in_either_script
from codetables.notation.national_ids import national_id_spans
from codetables.notation.personal_data import petitioner_names
from codetables.notation.text import match_key, split_names

MASK = "○"
_STRIDE = 1_000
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

    def mask(self, text: str) -> str:
        pieces, done = [], 0
        for start, end in sorted(self.spans(text)):
            if end > done:
                start = max(start, done)
                pieces += [text[done:start], _NOT_A_BREAK.sub(MASK, text[start:end])]
                done = end
        return "".join(pieces) + text[done:] if pieces else text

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


def split_masked_text(text: str) -> list[str]:
    return list(dict.fromkeys(part for line in text.splitlines() for part in split_names(line)))


def with_masked(masked_text: str, strings: Iterable[str]) -> str:
    return "\n".join(split_masked_text("\n".join([masked_text, *strings])))


def masker_for(masked_text: str, petitioners: str = "") -> Masker:
    """From a record's columns. Pass `petitioners` only if its fonds masks them."""
    if not (masked_text or petitioners):
        return IDS_ONLY
    return Masker([*split_masked_text(masked_text), *petitioner_names(petitioners)])
