"""What a row would change in the record that it names."""

import copy
from typing import Any

from django.utils.translation import gettext as _

from archive.access.masker import MASK
from archive.access.masking import PUBLIC, masked
from archive.catalogue.loading import load_records
from archive.catalogue.tree import Place
from archive.fields import field_named, fields_of
from archive.ingest.report import FieldChange
from archive.ingest.row import Cells, Row
from archive.ingest.vocabulary import Vocabulary
from archive.models import Name
from codetables.book import CodeBook
from codetables.notation.text import is_empty


def version_to_change(record: Any, *, publish: bool) -> Any:
    """A publishing import changes what the public sees. Any other changes the latest draft."""
    if (publish and record.live) or not (record.has_unpublished_changes and record.latest_revision_id):
        return record
    return record.latest_revision.as_object()


def keep_differences(row: Row, cells: Cells, record: Any, vocabulary: Vocabulary) -> bool:
    """Drops from the row all that the record already says. False if nothing is left."""
    place, parts = vocabulary.levels.place_of(record), record.parts

    # A public download must not put its ○ in place of the original.
    shown = masked([record], PUBLIC, vocabulary.levels) if any(MASK in text for text in cells.text.values()) else []

    def exported(key: str) -> bool:
        return any(repeats(key, version) for version in (record, *shown))

    def repeats(key: str, version: Any) -> bool:
        # Text keyed into the form can be spelled otherwise than an import would store it.
        stored = field_named(cells.shape, key).cell(version, place, vocabulary.book)
        if key.startswith("class_") or key not in cells.text:
            return False
        # A browser sends a line break as CR LF, and a spreadsheet saves it again as LF.
        stored = "" if is_empty(stored) else stored.strip()
        return cells.text[key].replace("\r\n", "\n") == stored.replace("\r\n", "\n")

    row.values = {
        key: values
        for key, values in row.values.items()
        if key != "cataloguer" and any(getattr(record, name) != value for name, value in values.items())
        if not exported(key)
    }
    row.names = {role: names for role, names in row.names.items() if names != parts.written(role)}
    row.names = {role: names for role, names in row.names.items() if "segments" in row.values or not exported(role)}
    if row.tags is not None and (set(row.tags) == set(parts.tags) or exported("tags")):
        row.tags = None
    if row.relations in [version.parts.relations for version in (record, *shown)]:
        row.relations = None
    return row.changes_content or row.address != vocabulary.address_of(place)


def spare_pending_edit(row: Row, cells: Cells, draft: Any, vocabulary: Vocabulary) -> None:
    """An export holds the published version, so a cell that repeats it must not undo an edit that awaits review."""
    whole = copy.copy(row)
    keep_differences(row, cells, load_records([draft.pk])[0], vocabulary)
    spared = copy.copy(row)
    keep_differences(whole, cells, draft, vocabulary)
    keep_differences(spared, cells, draft, vocabulary)
    if spared != whole:
        message = _("This record has a pending edit. Cells that repeat its published version leave that edit alone.")
        cells.warn_together("identifier", message)


def field_changes(row: Row, record: Any, vocabulary: Vocabulary) -> list[FieldChange]:
    changed, parts = copy.copy(record), record.parts
    for name, value in row.attributes().items():
        setattr(changed, name, value)
    names = [name for name in parts.names if name.role not in row.names]
    names += [Name(role, text) for role, written in row.names.items() for text in written]
    changed.loaded_parts = row.parts_over(parts, lambda: tuple(names))
    after = vocabulary.place(row.address)
    changed.derive(after, vocabulary.book)
    old = cells_of(record, vocabulary.levels.place_of(record), vocabulary.book)
    new = cells_of(changed, after, vocabulary.book)
    return [FieldChange(header, old[header], new[header]) for header in old if old[header] != new[header]]


def cells_of(record: Any, place: Place, book: CodeBook) -> dict[str, str]:
    return {field.header: field.cell(record, place, book) for field in fields_of(record)}
