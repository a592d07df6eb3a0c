"""Finds the cases in a book's pages. Pure functions: lines with a box for each character in, entries out."""

from collections.abc import Mapping, Sequence

from archive.access.page_text import Line
from archive.drafting.finding.entry import Entry
from archive.drafting.finding.furniture import without_furniture
from archive.drafting.finding.geometry import place_lines
from archive.drafting.finding.prose import ProseReader
from archive.drafting.finding.tables import Row, TableReader


def find_cases(pages: Mapping[int, Sequence[Line]]) -> list[Entry]:
    """`pages` is by page number. No case runs across a page that is missing."""
    body = without_furniture({number: place_lines(number, pages[number]) for number in sorted(pages)})
    prose, tables = ProseReader(), TableReader()
    for number, lines in body.items():
        if number - 1 not in body:
            prose.close()
            tables = TableReader()
        for part in tables.split(lines):
            if isinstance(part, Row):
                prose.take_row(part.entry, continues=part.continues)
            else:
                prose.read(part)
    prose.close()
    return [entry for entry in prose.entries if entry.is_case]
