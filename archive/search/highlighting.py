"""Marks what a search found in text as it was written, which folding may have lengthened or shortened."""

import re
from collections.abc import Iterable

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from archive.search.query import Pattern
from archive.search.zones import searchable
from codetables.notation.folding import folded_with_sources

_STRIDE = 1_000


class Highlighter:
    def __init__(self, patterns: Iterable[Pattern]) -> None:
        distinct = {pattern for pattern in patterns if pattern}
        self._expressions = [re.compile("".join(map(_one_of, pattern))) for pattern in distinct]
        self._longest = max(map(len, distinct), default=0)

    def finds(self, text: str) -> int:
        """How many of the patterns the text holds."""
        folded = searchable(text) if self._expressions else ""
        return sum(bool(expression.search(folded)) for expression in self._expressions)

    def spans(self, text: str) -> list[tuple[int, int]]:
        """In order, with those that touch or overlap joined."""
        if not self.finds(text):
            return []
        folded, sources = folded_with_sources(text)
        found = (match.span() for expression in self._expressions for match in expression.finditer(folded))
        joined: list[tuple[int, int]] = []
        for start, end in sorted((sources[first][0], sources[last - 1][1]) for first, last in found):
            if joined and start <= joined[-1][1]:
                start, end = joined[-1][0], max(joined.pop()[1], end)
            joined.append((start, end))
        return joined

    def marked(self, text: str, width: int) -> SafeString:
        """HTML for at most `width` characters: round the first match if there is one, else the beginning."""
        return self.snippet(text, width) or marked_html(text, [], 0, width)

    def whole(self, text: str) -> SafeString:
        return marked_html(text, self.spans(text), 0, len(text))

    def snippet(self, text: str, width: int) -> SafeString | None:
        """None if nothing matches. A long text is read only as far as its first match."""
        reach = _STRIDE + width + 4 * self._longest
        for offset in range(0, len(text) if self._expressions else 0, _STRIDE):
            spans = [(offset + start, offset + end) for start, end in self.spans(text[offset : offset + reach])]
            if spans and spans[0][0] < offset + _STRIDE:
                start = 0 if spans[0][1] <= width else max(0, min(spans[0][0] - width // 3, len(text) - width))
                return marked_html(text, spans, start, start + width)
        return None


def _one_of(characters: frozenset[str]) -> str:
    return f"[{''.join(map(re.escape, sorted(characters)))}]"


def marked_html(text: str, spans: list[tuple[int, int]], start: int, end: int) -> SafeString:
    parts, done = ["…" if start else ""], start
    for first, last in spans:
        first, last = max(first, start), min(last, end)
        if first < last:
            parts += [escape(text[done:first]), "<mark>", escape(text[first:last]), "</mark>"]
            done = last
    return mark_safe("".join([*parts, escape(text[done:end]), "…" if end < len(text) else ""]))
