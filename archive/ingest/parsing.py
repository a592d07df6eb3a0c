"""Turns a row's cells into the values of a record, reporting each cell that cannot be read."""

import re
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext as _

from archive.catalogue import identifiers
from archive.catalogue.name_cells import PETITIONERS, names_by_role
from archive.fields import FIELDS, Field, Shape, codecs
from archive.fields.segment_text import parse_segments
from archive.ingest import official
from archive.ingest.classifying import Classifier
from archive.ingest.headers import WITHHOLDING
from archive.ingest.placing import read_address
from archive.ingest.row import Cells, Row
from archive.ingest.vocabulary import Vocabulary
from archive.models import Related, Role
from archive.models.case import order_problems
from archive.models.segments import segment_problems
from authority.lists import roster_keys
from codetables.models import Code, Table
from codetables.notation.errors import NotationError
from codetables.notation.text import compact, split_names

MAX_TAG = 100
_KEPT_WHEN_EMPTY = {"secrecy", "opens_on", "closes_on", "tiff_restriction", "jpg_restriction", "video_restriction"}
_RELATION_KEYS = ("related_identifier", "related_name", "related_description")
_FIELDS = {shape: {field.key: field for field in fields} for shape, fields in FIELDS.items()}
_ROLES = {shape: [role for role in Role.values if role in fields] for shape, fields in _FIELDS.items()}
_REMEMBERED_LENGTH = 24
_LOST_ZERO = re.compile(r"\d{2,4}\.1")


class RowParser:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.classifier = vocabulary, Classifier(vocabulary)
        self._read: dict[tuple[Field, str], dict[str, Any]] = {}
        self._names: dict[str, str] = {}
        self._rosters: dict[str, frozenset[str]] = {}

    def parse(self, cells: Cells) -> Row | None:
        """None if the row has no place. Whether it is otherwise good is in `cells.failed`."""
        official.expand(cells.text, cells.where)
        if "summary" in cells.where and cells.table.names[cells.where["summary"]] in ("內容摘要", "Abstract"):
            cells.text["summary"] = official.plain_text(cells.text["summary"])
        if "book_key" in cells.text and not cells.hints.fonds:
            cells.hints = cells.hints._replace(fonds=official.fonds_of_book(cells.text["book_key"]))
        address = read_address(cells, self.vocabulary)
        row = Row(cells.table, cells.number, cells.kind, address, cells.text.get("identifier", ""))  # type: ignore[arg-type]
        self._read_fields(cells, row)
        if address is None:
            return None
        self._read_names(cells, row)
        for header in filter(cells.text.get, WITHHOLDING):
            row.stays_draft = True
            message = _("This column restricts the record and is not imported, so the row is kept as a draft.")
            cells.warn_together(header, message)
        if cells.shape is Shape.TAPE:
            self._read_tape(cells, row)
        else:
            class_id, row.class_codes = self.classifier.read(cells, self.vocabulary.fonds[address.fonds])
            row.values["class_name_0"] = {"classification_id": class_id}
        if cells.shape is Shape.CASE:
            self._read_case(cells, row)
        elif cells.shape is Shape.FILE:
            self._read_file_item(cells, row)
        return row

    def _read_fields(self, cells: Cells, row: Row) -> None:
        fields = _FIELDS[cells.shape]
        for key, text in cells.text.items():
            field = fields.get(key)
            if field is None or (not text and key in _KEPT_WHEN_EMPTY):
                continue
            codec = field.codec
            try:
                if isinstance(codec, codecs.Stored):
                    row.values[key] = self._read.get((field, text)) or self._read_stored(field, codec, text)
                    if isinstance(codec, codecs.Date) and _LOST_ZERO.fullmatch(text):
                        message = _("“%(text)s” is read as January. It may be October, with its 0 dropped.")
                        cells.warn(key, message % {"text": text})
                elif key == "tags":
                    row.tags = tuple(codecs.split_tags(text))
                    if any(len(tag) > MAX_TAG for tag in row.tags):
                        raise NotationError(_("A subject has at most 100 characters."))
            except NotationError as error:
                cells.error(key, str(error), getattr(error, "suggestion", ""))
        if any(key in cells.text for key in _RELATION_KEYS):
            with cells.reading("related_identifier"):
                row.relations = _read_relations(cells)
        if cells.text.get("cataloguer"):
            row.values["cataloguer"] = {"legacy_creator": cells.text["cataloguer"]}

    def _read_names(self, cells: Cells, row: Row) -> None:
        fields, fonds = _FIELDS[cells.shape], row.address.fonds
        if fonds not in self._rosters:
            self._rosters[fonds] = roster_keys(fonds)
        for role in _ROLES[cells.shape]:
            if (text := cells.text.get(role)) is None:
                continue
            stored = cells.record.parts.written(role) if cells.record else []
            # What an earlier release stored comes back as it is, however it would be read today.
            is_stored = text == codecs.Names.separator.join(stored)
            found = {role: stored} if is_stored else names_by_role(text, role, fields, self._rosters[fonds])
            if petitioners := found.pop(PETITIONERS, None):
                listed = [*split_names(cells.text.get(PETITIONERS, "")), *petitioners]
                row.values[PETITIONERS] = {PETITIONERS: "，".join(dict.fromkeys(listed))}
            for meant, names in found.items():
                shared = [self._names.setdefault(name, name) for name in names]
                row.names[meant] = list(dict.fromkeys(row.names[meant] + shared)) if meant in row.names else shared

    def _read_stored(self, field: Field, codec: codecs.Stored, text: str) -> dict[str, Any]:
        values = codec.read(text, self.vocabulary)
        if len(text) <= _REMEMBERED_LENGTH:
            self._read[field, text] = values
        return values

    def _read_case(self, cells: Cells, row: Row) -> None:
        row.values["kind"] = {"case_type": cells.kind}
        hints = cells.hints
        if hints.volume is not None and cells.takes_hint("volume"):
            row.values["volume"] = {"volume": hints.volume}
        if row.value("number") == 0:
            cells.error("number", _("Case numbers run from 1."))
        elif row.value("number") is None:
            row.values.pop("number", None)
            if hints.number and cells.record is None:
                row.values["number"] = {"number": hints.number}
        book_key = cells.text.get("book_key")
        if book_key and hints.shape and not row.identifier.startswith(book_key):
            cells.table.warn_together(
                cells.number, cells.where["book_key"], _("It differs from the identifier, and is not imported.")
            )

    def _read_file_item(self, cells: Cells, row: Row) -> None:
        path = self.vocabulary.book.class_path(row.value("class_name_0"))
        if cells.record is None or cells.record.classification_id != row.value("class_name_0"):
            row.address = row.address._replace(top_class=path[0].pk if path else None)
        if not path and cells.record is None:
            cells.warn_together("class_name_0", _("Without a class, the item is placed among the unclassified files."))
        if cells.text.get("description_level", "") not in ("", "件"):
            cells.warn_together(
                "description_level", _("File items are described at the level 件; this is not imported.")
            )

    def _read_tape(self, cells: Cells, row: Row) -> None:
        text, hint = cells.text.get("interpellation"), cells.hints.interpellation
        with cells.reading("interpellation"):
            if text is not None:
                row.values["interpellation"] = {
                    "interpellation_id": self._interpellation(cells, text).pk if text else None
                }
            if cells.takes_hint("interpellation") and (code := self.vocabulary.known(Table.INTERPELLATION, hint)):
                row.values["interpellation"] = {"interpellation_id": code.pk}
        if cells.hints.number and cells.takes_hint("reel"):
            row.values["reel"] = {"reel": cells.hints.number}
        if "segments" in cells.text:
            with cells.reading("segments"):
                row.values["segments"] = {"segment_list": parse_segments(cells.text["segments"])}

    def _interpellation(self, cells: Cells, text: str) -> Code:
        table, vocabulary = Table.INTERPELLATION, self.vocabulary
        pair = re.fullmatch(r"([A-Za-z0-9]{1,20})[-:]?([^\x00-\x7f].*)", compact(text))
        if (whole := vocabulary.known(table, text)) or not pair:
            return whole or vocabulary.find(table, text)
        by_code, by_name = vocabulary.known(table, pair[1]), vocabulary.book.by_name(table, pair[2])
        if by_code is by_name:
            return by_code or vocabulary.add_code(table, pair[1].upper(), pair[2])
        hinted = vocabulary.known(table, cells.hints.interpellation)
        chosen = hinted if hinted in (by_code, by_name) else None
        first = f"{by_code.code} {by_code.name}" if by_code else pair[1]
        cells.settle("interpellation", first, pair[2], f"{chosen.code} {chosen.name}" if chosen else None)
        return chosen  # type: ignore[return-value]


def _read_relations(cells: Cells) -> tuple[Related, ...]:
    current = cells.record.parts.relations if cells.record else ()
    lists = [codecs.split_parallel(cells.text[key]) if key in cells.text else None for key in _RELATION_KEYS]
    if lists[0] is not None:
        if len(lists[0]) == 1 and not identifiers.find_card(lists[0][0]):
            lists[0] = re.split(r"\s*[，、]\s*", lists[0][0])
        lists[0] = [identifiers.repair(text) if text else "" for text in lists[0]]
        known = {item.identifier: item for item in current}
        current = tuple(known.get(identifier, Related(identifier)) for identifier in lists[0])
    columns = [[item[part] for item in current] if given is None else given for part, given in enumerate(lists)]
    return tuple(Related(*values) for values in zip_longest(*columns, fillvalue="") if any(values))


def check_together(cells: Cells, row: Row, record: Any, book: str) -> None:
    """The rules that join several fields. `record` is the version that the row changes, if any."""
    given = row.attributes()

    def value(name: str, blank: Any = None) -> Any:
        return given[name] if name in given else getattr(record, name, blank)

    if cells.shape is not Shape.TAPE and not value("summary") and "summary" not in _unread(cells, row):
        cells.error("summary", _("A record needs its title (案由 or 題名)."))
    if value("opens_on") and value("closes_on") and value("closes_on") < value("opens_on"):
        cells.error("closes_on", _("The closing date is before the opening date."))
    if cells.shape is Shape.CASE:
        _read_scan_number(cells, row, record, book)
        given = row.attributes() if "scan_number" in cells.text else given
        if value("date_end") or value("last_page") is not None:
            found = order_problems(value("date_start"), value("date_end"), value("first_page"), value("last_page"))
            for key, message in found.items():
                cells.error(key, message)
    elif cells.shape is Shape.TAPE:
        segments = value("segment_list", [])
        for index, message in segment_problems(segments, value("length")).items():
            cells.error("segments", _("Segment %(number)s: %(problem)s") % {"number": index + 1, "problem": message})
        members = row.names.get(Role.MEMBER, record.parts.written(Role.MEMBER) if record else [])
        row.names[Role.MEMBER.value] = list(dict.fromkeys([*members, *(m for s in segments for m in s.members)]))


def _unread(cells: Cells, row: Row) -> set[str]:
    return {key for key, text in cells.text.items() if text and key not in row.values}


def _read_scan_number(cells: Cells, row: Row, record: Any, book: str) -> None:
    """Only a 掃描號 that differs from the generated one is stored, so that the others follow their pages."""
    text = cells.text.get("scan_number")
    if text is None or (record and text == record.scan_number):
        return
    with cells.reading("scan_number"):
        text = identifiers.repair(text) if text else ""
        own = re.fullmatch(rf"{re.escape(book)}-([0-9]{{4,5}})-([0-9]{{4,5}})", text)
        stated = [
            row.value(key) if key in row.values else getattr(record, key, None) for key in ("first_page", "last_page")
        ]
        if own and stated == [None, None] and "first_page" not in cells.text:
            stated = [int(own[1]), int(own[2]) or None]
            row.values["first_page"], row.values["last_page"] = {"first_page": stated[0]}, {"last_page": stated[1]}
        generated = own and stated[0] == int(own[1]) and (stated[1] or 0) == int(own[2])
        row.values["scan_number"] = {"supplied_scan_number": "" if generated else text}
