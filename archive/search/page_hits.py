"""Records found by the machine-read words on their pages."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from urllib.parse import urlencode

import numpy as np
from django.utils.safestring import SafeString

from archive.access import Viewer, page_text
from archive.access.open_pages import OpenPages, open_pages
from archive.catalogue.tree import Tree
from archive.models import Scan
from archive.search.highlighting import marked_html
from archive.search.page_index import PAGES
from archive.search.query import Pattern
from archive.search.text_index import Span, spans

# So small that any match in the catalogue's own text ranks higher.
PAGE_WEIGHT = 0.002
SNIPPET = 100


def page_link(query: str, scan: Scan) -> str:
    """What follows a record's address to open the viewer at that page, with the words marked."""
    return f"?{urlencode({'mark': query})}#page-{scan.page}"


class PageFinder:
    """For one search, over the index's rows. It remembers where each term was, to choose the page that a hit opens."""

    def __init__(self, record_ids: np.ndarray, viewer: Viewer, levels: Tree) -> None:
        self._record_ids, self._viewer, self._levels = record_ids, viewer, levels
        self._found: dict[Pattern, tuple[np.ndarray, np.ndarray]] = {}
        # The rows that have some term only on a page.
        self.only_on_pages = np.zeros(len(record_ids), bool)

    @cached_property
    def _pages(self) -> OpenPages:
        return open_pages(self._levels)

    def added_to(self, weights: np.ndarray, pattern: Pattern) -> np.ndarray:
        """The rows' weights for a term, with the rows that have it only on a page that the viewer may see."""
        if not self._pages:
            return weights
        if pattern not in self._found:
            self._found[pattern] = self._pages.records_on(PAGES.find(pattern), self._viewer, self._levels)
        added = among_ids(self._record_ids, self._found[pattern][1]) & (weights == 0)
        self.only_on_pages |= added
        return weights + added * np.float32(PAGE_WEIGHT)

    def best_pages(self, record_ids: list[int], patterns: Sequence[Pattern]) -> dict[int, Scan]:
        """For those of the records that needed a page, the one with most of the terms."""
        if not self.only_on_pages.any():
            return {}
        wanted = np.array(record_ids, np.int32)
        wanted = wanted[among_ids(wanted, self._record_ids[self.only_on_pages])]
        counts: dict[int, Counter[int]] = defaultdict(Counter)
        for pages, records in (self._found[pattern] for pattern in set(patterns) & set(self._found)):
            shown = among_ids(records, wanted)
            for pk, record in zip(pages[shown].tolist(), records[shown].tolist(), strict=True):
                counts[record][pk] += 1
        best = {record: min(pages, key=lambda pk: (-pages[pk], pk)) for record, pages in counts.items()}
        scans = Scan.objects.in_bulk(best.values())
        return {record: scans[pk] for record, pk in best.items() if pk in scans}

    def snippets(self, scans: Iterable[Scan], patterns: Sequence[Pattern]) -> dict[int, SafeString | None]:
        """By scan id. The words come through the page's rule once more."""
        lines = page_text.lines_for(self._viewer, scans, self._levels)
        return {pk: snippet(found, patterns) for pk, found in lines.items()}


def among_ids(ids: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """np.isin for ids, without its sorting."""
    table = np.zeros(int(wanted.max(initial=0)) + 2, bool)
    table[wanted] = True
    return table.take(ids, mode="clip")


def snippet(lines: list[page_text.Line], patterns: Sequence[Pattern], width: int = SNIPPET) -> SafeString | None:
    text = "".join(line.text for line in lines)
    return excerpt(text, found, width) if (found := spans(text, patterns)) else None


def excerpt(text: str, found: list[Span], width: int = SNIPPET) -> SafeString:
    start = max(0, min(found[0][0] - width // 3, len(text) - width)) if found else 0
    return marked_html(text, found, start, start + width)
