"""Reads Dublin Core files back as rows of file items: `oai_dc`, `dacatalog`, or a saved OAI-PMH response."""

import re
from collections.abc import Iterator
from itertools import chain, groupby
from pathlib import Path

from django.utils.translation import gettext as _

from archive.access.visit import Visit
from archive.catalogue import identifiers
from archive.catalogue.bulk_sql import batched
from archive.exchange.description import KIND_NAMES, Description, describe
from archive.exchange.dublin_core import AGENCIES, DEFAULT_SUBJECT, LABELS, PEOPLE, TAGS, dublin_core
from archive.exchange.markup import printable
from archive.fields import Shape, field_named, shape_of
from archive.ingest.matching import records_by_identifier
from archive.ingest.readers.dublin_core_xml import XmlRecord, read_records
from archive.models import FileItem, Kind
from archive.spreadsheets.sheet import Sheet, UnreadableFile
from codetables.models import Classification
from codetables.notation.text import match_key

Cells = dict[str, str]
_PLAIN = {"title": "summary", "creator": "creator", "description": "content_description", "publisher": "holder"}
_PLAIN |= {"date": "date", "language": "language", "source": "provenance", "coverage": "place_names"}
_SUBJECTS = {TAGS: "tags", AGENCIES: "agency", PEOPLE: "person", "地名": "place_names"}
_LABELLED = re.compile(rf"({'|'.join(_SUBJECTS)})\s*[:：]\s*(.*)")
_EXTENT = re.compile(r"(?:數量\s*[:：]\s*)?(\d+)\s*(?:[(（]\s*頁\s*[)）]|頁)?")


def read_dublin_core(path: Path) -> Iterator[Sheet]:
    """An element that a record lacks is a missing column, so records with other elements start another sheet."""
    numbered = enumerate(_rows(read_records(path)), start=1)
    for header, group in groupby(numbered, key=lambda row: tuple(row[1])):
        number, first = next(group)
        rows = (list(cells.values()) for _number, cells in group)  # noqa: B031
        name = "" if number == 1 else _("from record %(number)s") % {"number": number}
        yield Sheet(name, chain([list(header), list(first.values())], rows))


def _rows(records: Iterator[XmlRecord]) -> Iterator[Cells]:
    for batch in batched(records, 500):
        visit, stored = Visit(None), records_by_identifier(_identifier(record) for record in batch)
        described = {item.record.pk: item for item in describe(list(stored.values()), visit)}
        for record in batch:
            known = stored.get(_identifier(record))
            yield _row(record, described[known.pk] if known else None, visit)


def _identifier(record: XmlRecord) -> str:
    lines = record.elements.get("identifier", "").splitlines()
    return next((line.strip() for line in lines if not re.match(r"\s*https?://", line)), "")


def _row(record: XmlRecord, stored: Description | None, visit: Visit) -> Cells:
    """Dublin Core says less than the catalogue, so an element that we would export just so changes nothing."""
    exported = dublin_core(stored) if stored else {}
    given = {name: text for name, text in record.elements.items() if _lines(text) != _lines(exported.get(name, ""))}
    kind = next(
        (kind for kind, name in KIND_NAMES.items() if record.elements.get("type", "").startswith(name)), Kind.FILE
    )
    identifier = _identifier(record)
    if kind != Kind.FILE and not (stored and stored.record.kind == kind and given.keys() <= {"identifier"}):
        message = _("%(identifier)s is a record of the type %(type)s. Only file items can be read from Dublin Core.")
        raise UnreadableFile(message % {"identifier": identifier, "type": KIND_NAMES[kind]})
    cells = {"identifier": identifier, "kind": str(Kind.values.index(kind))}
    unplaced: Cells = {}
    for name, text in given.items():
        if (read := _read_element(name, text, stored, visit)) is None:
            unplaced[f"dc:{name} ({LABELS[name]})"] = text
        cells |= read or {}
    if stored is None:
        cells |= _fonds(record, identifier, visit)
    return {field_named(shape_of(kind), key).header: text for key, text in cells.items()} | unplaced


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def _read_element(name: str, text: str, stored: Description | None, visit: Visit) -> Cells | None:
    """None for an element that has no field, which the importer then reports as an unknown column."""
    if name in _PLAIN:
        return {_PLAIN[name]: text}
    if name == "subject":
        return _subjects(text, stored)
    if name == "format":
        extents = [found[1] for line in _lines(text) if (found := _EXTENT.fullmatch(line))]
        return {"page_count": extents[0]} if len(extents) == len(_lines(text)) == 1 else None
    if name == "relation":
        return _classes(text, visit)
    return {} if name in ("identifier", "type") or (name == "rights" and text.startswith("典藏單位")) else None


def _subjects(text: str, stored: Description | None) -> Cells:
    found: dict[str, list[str]] = {"tags": [], "agency": [], "person": []}
    for line in _lines(text):
        if labelled := _LABELLED.fullmatch(line):
            found.setdefault(_SUBJECTS[labelled[1]], []).extend(re.split(r", |[；;]", labelled[2]))
        elif line != DEFAULT_SUBJECT:
            found["tags"].append(line)
    if stored and isinstance(stored.record, FileItem):
        # Names leave under their preferred form. Those that come back so stay as they were written.
        exported = {
            "tags": stored.record.parts.tags,
            "agency": stored.names("agency"),
            "person": stored.names("person"),
        }
        found = {
            key: items
            for key, items in found.items()
            if ", ".join(items) != printable(", ".join(exported.get(key, "")))
        }
    return {key: "".join(f"{item}；" for item in items) for key, items in found.items()}


def _classes(text: str, visit: Visit) -> Cells | None:
    names = [name.strip() for name in text.split("-")]
    # A class's own name may hold a hyphen, or be only its code.
    for item in visit.book.classes.values():
        if text.endswith(item.name or item.code):
            path = visit.book.class_path(item.pk)
            if "-".join(step.name or step.code for step in path) == text:
                return _class_cells([("name", step.name) if step.name else ("code", step.code) for step in path])
    if "\n" in text or len(names) > Classification.MAX_DEPTH or not all(names) or text.isascii():
        return None
    return _class_cells([("name", name) for name in names])


def _class_cells(steps: list[tuple[str, str]]) -> Cells:
    steps += [("name", "")] * (Classification.MAX_DEPTH - len(steps))
    return {f"class_{part}_{depth}": text for depth, (part, text) in enumerate(steps)}


def _fonds(record: XmlRecord, identifier: str, visit: Visit) -> Cells:
    """Dublin Core names no fonds. The identifier, the envelope, the creator or the publisher may tell it."""
    pages, hinted = visit.levels.fonds_pages.values(), identifiers.read_identifier(identifier)
    in_envelope = "".join(record.catalog_path.split(":")[2:3])
    if hinted.shape == Shape.FILE:
        return {"fonds_name": in_envelope} if in_envelope and not visit.levels.fonds(hinted.fonds) else {}
    clues = (
        ("title", in_envelope),
        ("title", record.elements.get("creator")),
        ("holder", record.elements.get("publisher")),
    )
    for attribute, text in clues:
        codes = [page.code for page in pages if text and match_key(getattr(page, attribute)) == match_key(text)]
        if len(codes) == 1:
            return {"fonds_code": codes[0]}
    return {}
