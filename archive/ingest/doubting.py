"""Asks archive.fields.doubts about the records that a file would leave behind."""

from collections.abc import Iterator
from itertools import chain

from archive.access.masker import with_masked
from archive.catalogue.bulk_sql import batched
from archive.catalogue.loading import MODELS, load_records
from archive.catalogue.versions import with_state
from archive.fields import field_named, shape_of
from archive.fields.doubts import doubts_of, future_dates
from archive.fields.doubts.personal_data import all_hints
from archive.ingest.row import Cells, Row
from archive.ingest.vocabulary import Vocabulary
from archive.models import Kind, Name, Parts, Record
from archive.spreadsheets.problems import WARNING


def refuse_future_dates(cells: Cells, row: Row) -> None:
    """Unless the record has them already, in the version that the row changes or in the one that was exported."""
    late = future_dates(attributes := row.attributes(), cells.record)
    if late and cells.record:
        exported = future_dates(attributes, load_records([cells.record.pk], parts=False)[0])
        late = [doubt for doubt in late if doubt in exported]
    for doubt in late:
        cells.error(doubt.key, doubt.message, doubt.suggestion)


def mask_chosen(cells: Cells, row: Row, chosen: frozenset[str], vocabulary: Vocabulary) -> None:
    """As if the row's 遮蔽文字 cell had listed them."""
    version = _version(row, cells.record or MODELS[row.kind](), Parts())
    if found := [hint.mask for hint in all_hints(version, vocabulary.place(row.address)) if hint.mask in chosen]:
        cells.text["masked_text"] = text = with_masked(version.masked_text, found)
        row.values["masked_text"] = {"masked_text": text}


def warn_of_doubts(creations: list[Row], updates: list[Row], vocabulary: Vocabulary) -> None:
    rows = creations + updates
    versions = chain(_new_versions(creations), _changed_versions(updates))
    for row, found in zip(rows, doubts_of(versions, (vocabulary.place(row.address) for row in rows)), strict=True):
        for key, doubts in found.items():
            shape = shape_of(row.kind)
            column = next(iter(row.table.columns[shape].get(key, ())), field_named(shape, key).header)
            for doubt in doubts:
                row.table.report(WARNING, row.number, column, doubt.message, doubt.suggestion, doubt.mask)


def _new_versions(rows: list[Row]) -> Iterator[Record]:
    blanks = {kind: MODELS[kind]() for kind in {row.kind for row in rows}}
    for row in rows:
        yield _version(row, blanks[row.kind], Parts())


def _changed_versions(rows: list[Row]) -> Iterator[Record]:
    for batch in batched(rows, 500):
        stored = {record.pk: record for record in load_records([row.record_id or 0 for row in batch], full_text=False)}
        for row in batch:
            record = stored.get(row.record_id)
            # The writer refuses a row whose record has been deleted meanwhile.
            yield _version(row, record, record.parts) if record else _version(row, MODELS[row.kind](), Parts())


def _version(row: Row, record: Record, parts: Parts) -> Record:
    version = with_state(record, attributes := row.attributes())
    if row.kind == Kind.TAPE and "segment_list" in attributes:
        version.segment_list = attributes["segment_list"]
    kept = {(name.role, name.written): name for name in parts.names}
    names = [name for name in parts.names if name.role not in row.names]
    names += [kept.get((role, text)) or Name(role, text) for role, written in row.names.items() for text in written]
    version.identifier = row.identifier or record.identifier
    version.loaded_parts = row.parts_over(parts, lambda: tuple(names))
    return version
