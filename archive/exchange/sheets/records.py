"""Records as a spreadsheet that imports back to the same records."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from typing import IO, Any

from django.db.models import QuerySet, prefetch_related_objects
from django.utils.translation import gettext as _

from archive import access
from archive.access.gate import Allowance, readable_text
from archive.access.masking import PUBLIC, masked
from archive.access.relations import related_records
from archive.catalogue.bulk_sql import batched
from archive.catalogue.loading import stream_records
from archive.catalogue.tree import Tree, tree
from archive.exchange.links import record_link
from archive.fields import FIELDS, Shape, shape_of
from archive.fields.stamps import LINK_HEADER, VERSION_HEADER, version_stamp
from archive.models import Card, Kind, Related
from archive.spreadsheets.writers.grid import MAX_SHEET_ROWS
from archive.spreadsheets.writers.output import ExportError, write_grids
from archive.spreadsheets.writers.spool import Spool
from codetables.book import codebook

SHEET_NAMES = {Shape.CASE: "公報與議事錄", Shape.TAPE: "錄影帶", Shape.FILE: "檔案"}
_BATCH = 500


def export_records(
    cards: QuerySet[Card],
    target: IO[bytes],
    file_format: str,
    *,
    public: bool = False,
    advance: Callable[[int], object] | None = None,
    with_links: bool = False,
    only_filled: bool = False,
) -> int:
    """Returns how many were written. With `public`, it holds only what anyone may see; else it checks no access."""
    fields = {shape: [field for field in FIELDS[shape] if field.public or not public] for shape in Shape}
    headers = {shape: tuple(field.header for field in fields[shape]) for shape in Shape}
    headers = {shape: names if public else (*names, VERSION_HEADER) for shape, names in headers.items()}
    headers = {shape: (*names, *[LINK_HEADER] * with_links) for shape, names in headers.items()}
    with ExitStack() as stack:
        spools = {shape: stack.enter_context(closing(Spool(only_filled=only_filled))) for shape in Shape}
        if file_format == "csv":
            spools = dict.fromkeys(Shape, spools[Shape.CASE])
        for records in _batches(cards, public=public):
            levels, book = tree(), codebook()
            for record in records:
                shape, place = shape_of(record.kind), levels.place_of(record)
                cells = [field.codec.cell(record, place, book) for field in fields[shape]]
                cells += [] if public else [version_stamp(record, cells)]
                cells += [record_link(record.identifier) if record.identifier else ""] if with_links else []
                spools[shape].add(headers[shape], cells)
            if advance:
                advance(len(records))
        filled = {spool: SHEET_NAMES[shape] for shape, spool in spools.items() if spool.count}
        if not filled:
            spools[Shape.CASE].expect(headers[Shape.CASE])
            filled = {spools[Shape.CASE]: SHEET_NAMES[Shape.CASE]}
        if file_format != "csv" and any(spool.count >= MAX_SHEET_ROWS for spool in filled):
            raise ExportError(_("There are more records than a sheet has rows. Export a workbook per session."))
        write_grids(target, file_format, [spool.grid(name) for spool, name in filled.items()])
        return sum(spool.count for spool in filled)


def _batches(cards: QuerySet[Card], *, public: bool) -> Iterator[list[Any]]:
    levels = tree()
    cards = cards.filter(access.public_filter(levels)) if public else cards
    for records in batched(stream_records(cards, batch=_BATCH), _BATCH):
        if public:
            records = masked(records, PUBLIC, levels)
            _keep_public_links(records, levels)
            for record in records:
                record.full_text = readable_text(record, access.Viewer(), levels, Allowance.DOWNLOAD)
        else:
            prefetch_related_objects(records, "owner")
        yield records


def _keep_public_links(records: list[Any], levels: Tree) -> None:
    """Changes the loaded copies only."""
    related = related_records(records, access.Viewer(), levels)
    for record in records:
        relations = tuple(Related(item.identifier, item.name, item.description) for item in related[record.pk])
        record.loaded_parts = record.parts._replace(relations=relations)
    tapes = [record for record in records if record.kind == Kind.TAPE]
    if named := {segment.continues_on for tape in tapes for segment in tape.segment_list} - {""}:
        shown = set(access.public_cards(levels).filter(identifier__in=named).values_list("identifier", flat=True))
        for tape in tapes:
            tape.segment_list = [
                segment if segment.continues_on in shown else segment._replace(continues_on="")
                for segment in tape.segment_list
            ]
