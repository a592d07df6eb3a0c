"""Searching within one book, and where the words stand on its pages."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from archive.access import page_text
from archive.access.page_text import Box, Line, around
from archive.access.visit import Visit
from archive.catalogue.bulk_sql import batched
from archive.models import Scan
from archive.search.page_index import PAGES
from archive.search.query import Pattern, Query, Term
from archive.search.text_index import Span, spans

_AT_ONCE = 50


class Found(NamedTuple):
    scan: Scan
    lines: list[Line]


def patterns_of(query: Query) -> list[Pattern]:
    """What to mark."""
    return [_pattern(term) for term in query.terms if not term.negated]


def _pattern(term: Term) -> Pattern:
    return term.traditional_pattern if term.simplified else term.pattern


def pages_with(query: Query, scans: Sequence[Scan], visit: Visit) -> Iterator[Found]:
    """In the order given, those of the pages that satisfy the query and that this visitor may read."""
    keys, patterns = {scan.pk for scan in scans}, patterns_of(query)
    if not keys or not patterns:
        return
    bounds = (min(keys), max(keys))
    for clause in query.clauses:
        holding = [set(PAGES.find(_pattern(term), bounds).tolist()) for term in clause]
        keys = {pk for pk in keys if any((pk in held) != t.negated for t, held in zip(clause, holding, strict=True))}
    for some in batched((scan for scan in scans if scan.pk in keys), _AT_ONCE):
        lines = page_text.lines_for(visit.viewer, some, visit.levels)
        yield from (Found(scan, lines[scan.pk]) for scan in some if matches(lines.get(scan.pk, []), patterns))


def matches(lines: list[Line], patterns: Iterable[Pattern]) -> list[Span]:
    """As offsets in `page_text.text_of(lines)`."""
    return spans(page_text.text_of(lines), patterns)


def boxes_of(lines: list[Line], found: Iterable[Span]) -> list[list[Box]]:
    """For each match, a box on each line that it runs over."""
    cells = [(number, box) for number, line in enumerate(lines) for box in (*line.boxes, None)]
    runs = (groupby(cells[start:end], lambda cell: cell[0]) for start, end in found)
    return [[around([box for _number, box in run if box]) for _line, run in match] for match in runs]
