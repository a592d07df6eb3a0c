"""Checks a whole file against the catalogue and decides what each row does. It writes nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from archive.access.opening import openings_of
from archive.access.rights import Rights
from archive.catalogue import identifiers
from archive.catalogue.bulk_sql import batched
from archive.catalogue.loading import load_records
from archive.catalogue.versions import load_whole, with_state
from archive.fields import FIELDS, Shape, shape_of
from archive.fields.doubts.own_values import rounded_number_message
from archive.ingest.comparing import field_changes, keep_differences, spare_pending_edit, version_to_change
from archive.ingest.doubting import mask_chosen, refuse_future_dates, warn_of_doubts
from archive.ingest.matching import Shelf, book_of, generated_identifier, records_by_identifier, with_zeros
from archive.ingest.options import Options
from archive.ingest.parsing import RowParser, check_together
from archive.ingest.report import MAX_LISTED_CHANGES, FieldChange, FileReport, RowChange
from archive.ingest.row import Cells, Row
from archive.ingest.staleness import last_changed_by_same_sheet, stamp_of, who_changed_what
from archive.ingest.table import Table, hidden_sheet_warning
from archive.ingest.vocabulary import Vocabulary
from archive.models import Card, Kind, Review
from archive.spreadsheets.problems import ERROR, WARNING
from archive.spreadsheets.sheet import Sheet, UnreadableFile
from codetables.models import Table as CodeTable
from codetables.notation.errors import NotationError
from codetables.notation.text import compact

_REQUIRED = {shape: [item.key for item in fields if item.required] for shape, fields in FIELDS.items()}
_REQUIRED[Shape.CASE].append("class_name_0")


@dataclass
class Plan:
    report: FileReport
    vocabulary: Vocabulary
    creations: list[Row] = field(default_factory=list)
    updates: list[Row] = field(default_factory=list)
    # The codes of the fonds that its rows are about, good or bad: their staff may read its problems.
    fonds: set[str] = field(default_factory=set)


class Planner:
    def __init__(self, name: str, options: Options, vocabulary: Vocabulary) -> None:
        self.options, self.vocabulary = options, vocabulary
        self.plan = Plan(FileReport(name), vocabulary)
        self.report = self.plan.report
        self.parser, self.shelf, self.rights = RowParser(vocabulary), Shelf(vocabulary), Rights(options.user)
        self._gap_message = _("This required field is empty.")
        self._unchecked: list[tuple[Cells, Row]] = []
        self._seen: dict[str | int, tuple[str, int]] = {}

    def read(self, sheets: Iterable[Sheet], advance: Callable[[int], None] | None = None) -> Plan:
        """`advance` gets the size of each batch of rows that has been checked."""
        others, found, has_hidden = [], False, False
        for sheet in sheets:
            table = Table(self.report.name, sheet, self.report.problems)
            if sheet.hidden:
                table.report(WARNING, None, None, hidden_sheet_warning())
                has_hidden = True
            if table.header is None:
                others += [] if table.is_blank else [table]
                continue
            found = True
            for rows in batched(table.rows(), 500):
                self._plan_rows(table, rows)
                if advance:
                    advance(len(rows))
            table.finish()
        if not found and has_hidden:
            raise UnreadableFile(_no_header() + " " + _("Hidden sheets are not read."))
        if not found:
            raise UnreadableFile(_no_header() if others else _("The file is empty."))
        for table in others:
            table.report(WARNING, None, None, _("This sheet has no header of a catalogue, so it is skipped."))
        warn_of_doubts(self.plan.creations, self.plan.updates, self.vocabulary)
        return self.plan

    def _plan_rows(self, table: Table, rows: list[tuple[int, list[str]]]) -> None:
        columns = table.indexes("identifier")
        written = [next((row[index] for index in columns if row[index]), "") for _number, row in rows]
        stored = records_by_identifier(map(_repaired, written))
        padded = records_by_identifier(longer for text in written if text not in stored for longer in with_zeros(text))
        parsed = []
        for (number, texts), identifier in zip(rows, written, strict=True):
            cells = self._cells(table, number, texts, stored.get(_repaired(identifier)), _repaired(identifier))
            if cells and identifier and cells.record is None:
                self._refuse_number(cells, identifier, padded)
            row = self.parser.parse(cells) if cells else None
            if cells and row:
                parsed.append((cells, row))
            else:
                self.report.rejected += 1
        self._match_generated([(cells, row) for cells, row in parsed if not (row.identifier or cells.failed)])
        for cells, row in parsed:
            self.plan.fonds.add(row.address.fonds)
            self._decide(cells, row)
            self.report.rejected += cells.failed
        self._check_updates()

    def _check_updates(self) -> None:
        """Those of one batch, together: whether each is stale, and what it would open."""
        waiting = {row.record_id or 0: (cells, row) for cells, row in self._unchecked}
        self._unchecked = []
        stored = {pk: cells.record for pk, (cells, _row) in waiting.items()}
        stored |= load_whole([pk for pk, record in stored.items() if record.has_unpublished_changes])
        proposals, places, openings = [], {}, defaultdict(list)
        for pk, (cells, row) in waiting.items():
            proposals.append((stored[pk], with_state(cells.record, row.attributes() | {"live": True})))
            places[pk] = self.vocabulary.place(row.address)
        for opening in openings_of(proposals, places) if proposals else ():
            openings[opening.page_id].append(opening)
        versions = {pk: row.version for pk, (_cells, row) in waiting.items() if row.version}
        outdated = {pk: version for pk, version in versions.items() if version != stamp_of(stored[pk], self.vocabulary)}
        mended = last_changed_by_same_sheet(outdated, stored, self.options.user) if outdated else set()
        for pk, (cells, row) in waiting.items():
            # No screen stands between a command and an opening, and the older copy of a sheet looks like a mended one.
            is_stale = pk in outdated and (pk not in mended or (self.options.user is None and pk in openings))
            if is_stale and not self.options.overwrite:
                cells.error("version", who_changed_what(stored[pk], row.version, self.vocabulary))
                self.report.rejected += 1
                continue
            row.checked_at = stored[pk].modified_at if row.version and not self.options.overwrite else None
            self.plan.updates.append(row)
            self.report.openings += openings.get(pk, ())
            self._list_changes(row, cells.record)

    def _list_changes(self, row: Row, record: Any) -> None:
        if self.options.dry_run and len(self.report.changes) < MAX_LISTED_CHANGES:
            comes_out = (
                self.options.publish and not row.stays_draft and not record.live and not record.first_published_at
            )
            state = [FieldChange(_("State"), _("Draft"), _("Published"))] if comes_out else []
            self._list(self.report.changes, row, record.title, state + field_changes(row, record, self.vocabulary))

    def _cells(self, table: Table, number: int, texts: list[str], record: Any, identifier: str) -> Cells | None:
        hints = identifiers.read_identifier(identifier)
        column = next((index for index in table.indexes("kind") if texts[index]), None)
        try:
            kind = self._kind("" if column is None else texts[column], table, record, hints.shape)
        except NotationError as error:
            table.report(
                ERROR, number, "類型" if column is None else column, str(error), getattr(error, "suggestion", "")
            )
            return None
        before = len(table.problems)
        text, where = table.cells(number, texts, shape_of(kind))
        cells = Cells(table, number, kind, text, where, failed=any(p.level == ERROR for p in table.problems[before:]))
        cells.hints = hints if hints.shape == cells.shape else cells.hints
        if written := text.get("identifier"):
            with cells.reading("identifier"):
                text["identifier"] = identifiers.repair(written)
                if text["identifier"] != written:
                    cells.warn_together("identifier", _("“0A” is read as “OA”, with the letter O."))
        if record and (shape_of(record.kind) is not cells.shape or not self._may_see(record)):
            self._refuse_taken(cells, identifier, record)
            return None
        cells.record = record and version_to_change(record, publish=self.options.publish)
        return cells

    def _kind(self, text: str, table: Table, record: Any, identifier_shape: str) -> str:
        if text:
            vocabulary = self.vocabulary
            # Also `1 議事錄`, `1-議事錄` and `檔案：件`.
            code = vocabulary.known(CodeTable.RECORD_TYPE, text) or vocabulary.find(
                CodeTable.RECORD_TYPE, compact(text).lstrip("0123-").partition(":")[0] or text
            )
            if text[0] in "0123" and text[0] != code.code and not text.isdigit():
                message = _("The code and the name disagree: “%(first)s” and “%(second)s”.")
                raise NotationError(message % {"first": text[0], "second": code.name})
            return Kind.values[int(code.code)]
        if record:
            return record.kind
        if (shape := table.shape or identifier_shape) in (Shape.TAPE, Shape.FILE):
            return str(shape)
        raise NotationError(_("The type (類型) is needed: 公報, 議事錄, 錄影帶 or 檔案."))

    def _may_see(self, record: Any) -> bool:
        return self.rights.allow("change", self.vocabulary.levels.place_of(record).fonds)

    def _refuse_taken(self, cells: Cells, identifier: str, other: Any) -> None:
        title = other.title if self._may_see(other) else _("a record of another fonds")
        message = _("The identifier %(identifier)s is already used by “%(title)s”.")
        cells.error("identifier", message % {"identifier": identifier, "title": title})

    def _refuse_number(self, cells: Cells, identifier: str, stored: dict[str, Any]) -> None:
        """A new identifier that a spreadsheet has rounded, or robbed of its leading zeros."""
        if identifiers.is_rounded_number(identifier):
            cells.error("identifier", rounded_number_message(identifier))
        for whole in with_zeros(identifier):
            parts = identifiers.read_identifier(whole)
            if whole in stored and self._may_see(stored[whole]):
                message = _("A spreadsheet seems to have dropped the leading zeros of %(identifier)s, “%(title)s”.")
                cells.error("identifier", message % {"identifier": whole, "title": stored[whole].title}, whole)
                return
            if parts.shape == cells.shape and parts.fonds == cells.text.get("fonds_code", "").zfill(3) != "000":
                cells.error(
                    "identifier", _("A spreadsheet seems to have dropped this identifier's leading zeros."), whole
                )
                return

    def _match_generated(self, parsed: list[tuple[Cells, Row]]) -> None:
        """A row without an identifier is about the record that has its book and 案號, or its tape's parts."""
        for _cells, row in parsed:
            row.identifier = generated_identifier(row, self.vocabulary)
        stored = records_by_identifier(row.identifier for _cells, row in parsed)
        unmatched = [row for _cells, row in parsed if row.value("number") and row.identifier not in stored]
        numbered = self.shelf.numbered(unmatched)
        for cells, row in parsed:
            record = stored.get(row.identifier)
            if record and (record.kind != row.kind or not self._may_see(record) or not self._has_parts(record, row)):
                self._refuse_taken(cells, row.identifier, record)
                continue
            others = numbered.get((book_of(row, self.vocabulary), row.kind, row.value("number")), [])
            for pk, summary, identifier in others if self._may_write(row) else []:
                if summary == row.value("summary"):
                    record = load_records([pk])[0]
                    break
                message = _("%(identifier)s has the same case number in this book.")
                cells.warn("number", message % {"identifier": identifier or summary[:30]})
            if record:
                cells.record = version_to_change(record, publish=self.options.publish)
                row.address = self._kept_address(cells, row)
                if not any(key.startswith("class_") for key in cells.text):
                    row.values.pop("class_name_0", None)

    def _has_parts(self, record: Any, row: Row) -> bool:
        if row.kind == Kind.TAPE:
            return (record.interpellation_id, record.reel) == (row.value("interpellation"), row.value("reel"))
        return (record.book, record.number) == (book_of(row, self.vocabulary), row.value("number"))

    def _kept_address(self, cells: Cells, row: Row) -> Any:
        current = self.vocabulary.address_of(self.vocabulary.levels.place_of(cells.record))
        return current if "sitting" not in cells.text and current[:3] == row.address[:3] else row.address

    def _may_write(self, row: Row) -> bool:
        fonds = self.vocabulary.fonds[row.address.fonds]
        return all(self.rights.allow(action, fonds) for action in ["add", *["publish"] * self.options.publish])

    def _decide(self, cells: Cells, row: Row) -> None:
        check_together(cells, row, cells.record, book_of(row, self.vocabulary, cells.record))
        if not self._may_write(row):
            message = (
                _("You may not publish in this fonds.") if self.options.publish else _("You may not add to this fonds.")
            )
            cells.error("fonds_code", message)
        key = cells.record.pk if cells.record else row.identifier
        if key and (first := self._seen.setdefault(key, (cells.table.name, row.number))) != (
            cells.table.name,
            row.number,
        ):
            message = _("The identifier %(identifier)s is also in row %(row)s of this file.")
            where = first[1] if first[0] == cells.table.name else f"{first[1]} ({first[0]})"
            cells.error("identifier", message % {"identifier": row.identifier, "row": where})
        if not (cells.failed or cells.record or row.identifier) and self._repeats(cells, row):
            return
        refuse_future_dates(cells, row)
        if cells.failed:
            return
        if self.options.masks:
            mask_chosen(cells, row, self.options.masks, self.vocabulary)
        if cells.record:
            self._update(cells, row)
        else:
            self._create(cells, row)

    def _repeats(self, cells: Cells, row: Row) -> bool:
        """Whether a row with neither identifier nor 案號 says exactly what a stored record says."""
        candidates = self.shelf.same_title(row)
        records = load_records(candidates[:50]) if candidates else []
        for record in records:
            trial = Row(
                row.table,
                row.number,
                row.kind,
                row.address,
                "",
                False,
                (),
                row.values,
                row.names,
                row.tags,
                row.relations,
            )
            if not keep_differences(trial, cells, version_to_change(record, publish=False), self.vocabulary):
                candidates.remove(record.pk)
                message = _(
                    "This row repeats %(identifier)s, so it is not added again. Give it a case number to add it."
                )
                cells.warn("summary", message % {"identifier": record.identifier or record.title[:30]})
                self.report.unchanged += 1
                return True
        if records:
            message = _("This row has the title of %(identifier)s and may repeat it. It is added as a new record.")
            cells.warn("summary", message % {"identifier": records[0].identifier or records[0].title[:30]})
        return False

    def _create(self, cells: Cells, row: Row) -> None:
        row.supplied = row.identifier != generated_identifier(row, self.vocabulary, from_class=True)
        for key in _REQUIRED[cells.shape]:
            if (
                cells.text.get(key)
                or row.names.get(key)
                or (key in row.values and row.value(key) not in (None, "", []))
            ):
                continue
            cells.warn_together(key, self._gap_message)
        if row.kind == Kind.FILE and not row.identifier and self.options.publish:
            cells.warn_together("identifier", _("A file item stays a draft until it has its identifier."))
        self.plan.creations.append(row)
        self._list(self.report.creations, row, row.value("summary") or "", [])

    def _update(self, cells: Cells, row: Row) -> None:
        record, publish = cells.record, self.options.publish and not row.stays_draft
        comes_out = publish and not record.live and not record.first_published_at
        if record.live and record.has_unpublished_changes and not publish:
            spare_pending_edit(row, cells, record, self.vocabulary)
        if not (keep_differences(row, cells, record, self.vocabulary) or comes_out):
            self.report.unchanged += 1
            return
        here = self.vocabulary.levels.place_of(record)
        moves = row.address != self.vocabulary.address_of(here)
        if moves and record.live and not publish:
            cells.error("fonds_code" if row.kind == Kind.FILE else "term", _moving_needs_publishing())
        elif self.options.user and publish and not self.rights.allow("publish", here.fonds):
            cells.error("identifier", _("You may not publish in this fonds."))
        elif self.options.user and not publish and self._is_locked(record):
            cells.error("identifier", _("This record is locked or waiting for review, so it cannot be changed now."))
        if cells.failed:
            return
        if publish and not record.live and record.first_published_at:
            cells.warn_together("identifier", _("This record was withdrawn. It is changed, and stays withdrawn."))
        row.record_id, row.identifier = record.pk, record.identifier or ""
        row.version = cells.text.get("version", "").lower() if row.changes_content or moves else ""
        self._unchecked.append((cells, row))

    def _is_locked(self, record: Any) -> bool:
        return record.locked or Card.objects.filter(pk=record.pk, review=Review.SUBMITTED).exists()

    def _list(self, listed: list[RowChange], row: Row, title: str, changes: list[FieldChange]) -> None:
        if self.options.dry_run and len(listed) < MAX_LISTED_CHANGES:
            listed.append(RowChange(row.table.name, row.number, row.identifier, title[:255], changes))


def _repaired(text: str) -> str:
    try:
        return identifiers.repair(text) if text else ""
    except NotationError:
        return ""  # Reported with the row's other cells.


def _moving_needs_publishing() -> str:
    return _(
        "This row would move a published record, which the public would see. Only a publishing import may do that."
    )


def _no_header() -> str:
    return _(
        "This is not a catalogue: no header row was found. "
        "Expected field names such as 典藏號, 全宗號, 屆別 and 案由 within the first 30 rows."
    )
