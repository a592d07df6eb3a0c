"""Proposed cases as a spreadsheet that the importer takes."""

from collections.abc import Sequence
from contextlib import closing
from typing import IO

from archive.catalogue.spans import Book
from archive.catalogue.tree import tree
from archive.drafting.books import shelfmark_of
from archive.drafting.classes import ClassProposer
from archive.exchange.sheets.records import SHEET_NAMES
from archive.fields import Shape, field_named
from archive.models import Case, ProposedCase
from archive.spreadsheets.writers.output import write_grids
from archive.spreadsheets.writers.spool import Spool
from codetables.book import codebook

_CLASSES = [f"class_{part}_{depth}" for depth in range(3) for part in ("code", "name")]
_OF_THE_RECORD = ["kind", "fonds_code", "volume", *_CLASSES]
_COLUMNS = [
    *("kind", "fonds_code", "term", "session", "sitting", "volume", *_CLASSES, "summary", "first_page", "last_page"),
    *("date_start", "date_end", "member", "cosigner", "agency", "petitioners", "chair", "document_numbers"),
    "full_text",
]


def write_sheet(book: Book, proposals: Sequence[ProposedCase], target: IO[bytes], file_format: str) -> None:
    """It has no 案號, which the import gives, and no column that could open anything."""
    levels, codes = tree(), codebook()
    mark = shelfmark_of(book, levels)
    assert mark
    place = levels.place(mark.fonds.id)
    classes, fields = ClassProposer(place), {key: field_named(Shape.CASE, key) for key in _COLUMNS}
    headers = tuple(field.header for field in fields.values())
    with closing(Spool()) as spool:
        spool.expect(headers)
        for proposal in proposals:
            case = Case(case_type=book.kind, volume=mark.volume)
            case.classification_id = classes.class_for(proposal.cells["summary"])
            cells = {key: fields[key].cell(case, place, codes) for key in _OF_THE_RECORD}
            cells |= {"term": mark.term, "session": mark.session} | proposal.cells
            spool.add(headers, [cells.get(key, "") for key in _COLUMNS])
        write_grids(target, file_format, [spool.grid(SHEET_NAMES[Shape.CASE])])
