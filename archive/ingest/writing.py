"""Writes a checked plan in short transactions, under the undo journal."""

from collections.abc import Callable
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.access.consent import OpeningRefused
from archive.catalogue import creating, identifiers, levels
from archive.catalogue.loading import MODELS
from archive.catalogue.name_links import link_names
from archive.catalogue.outcome import Outcome
from archive.catalogue.restoring import snapshots_of
from archive.catalogue.revising import change_records
from archive.catalogue.tree import Place, note_level_change, tree
from archive.catalogue.versions import load_whole, rehang
from archive.ingest import journal
from archive.ingest.matching import book_of, generated_identifier, records_by_identifier
from archive.ingest.options import Options
from archive.ingest.planning import Plan
from archive.ingest.row import Row
from archive.ingest.vocabulary import Address
from archive.models import Case, Fonds, ImportFile, Kind, Parts, Record, Session
from archive.spreadsheets.problems import WARNING
from authority.linking import Linker
from codetables.models import Classification, Code, Scheme


class RowConflict(Exception):
    """The catalogue changed after the row was checked."""

    def __init__(self, row: Row, message: str) -> None:
        super().__init__(message)
        self.row = row


class Writer:
    revises_unchanged_records = False

    def __init__(self, plan: Plan, file: ImportFile, options: Options) -> None:
        self.plan, self.file, self.options, self.vocabulary = plan, file, options, plan.vocabulary
        self.linker = Linker()
        self._unticked: set[int] = set()
        self._ids: dict[int, int] = {}
        self._levels: dict[Address, int] = {}
        self._last_numbers: dict[tuple[str, str], int] = {}

    def write(self, advance: Callable[[int], None]) -> None:
        rows = self.plan.creations + self.plan.updates
        with journal.journalled(self.file):
            self._add_vocabulary()
        for addresses in journal.paced(list(dict.fromkeys(row.address for row in rows)), 10):
            with journal.journalled(self.file):
                self._levels.update((address, self._level(address)) for address in addresses)
        for row in rows:
            if number := row.value("number"):
                key = (book_of(row, self.vocabulary), row.kind)
                self._last_numbers[key] = max(number, self._last_numbers.get(key, 0))
        for step, planned, size in ((self._create, self.plan.creations, 1_000), (self._update, self.plan.updates, 250)):
            for batch in journal.paced(planned, size):
                with journal.journalled(self.file):
                    step(batch)
                advance(len(batch))
        self.plan.report.new_names = list(self.linker.new_names)

    def _add_vocabulary(self) -> None:
        vocabulary, ids = self.vocabulary, self._ids
        for code in vocabulary.new_codes:
            defaults = {"code": code.code, "sort_order": code.sort_order}
            ids[code.pk] = Code.objects.get_or_create(table=code.table, name=code.name, defaults=defaults)[0].pk
        used = {item.scheme_id for item in vocabulary.new_classes}
        for (fonds_code, column), scheme in vocabulary.new_schemes.items():
            if scheme.pk in used:
                ids[scheme.pk] = Scheme.objects.get_or_create(name=scheme.name)[0].pk
                fonds = self._fonds(fonds_code)
                Fonds.objects.filter(pk=fonds.pk).update(**{column: ids[scheme.pk]})
                note_level_change([fonds.pk])
        for item in vocabulary.new_classes:
            place = {"scheme_id": self._real(item.scheme_id), "parent_id": self._real(item.parent_id)}
            ids[item.pk] = Classification.objects.create(**place, code=item.code, name=item.name).pk
        for item in vocabulary.named_classes:
            item.save(update_fields=["name"])
        journal.note(self.file, "named_classes", [[item.pk, item.name] for item in vocabulary.named_classes])

    def _real(self, value: Any) -> Any:
        return [self._real(item) for item in value] if isinstance(value, list) else self._ids.get(value, value)

    def _fonds(self, code: str) -> Fonds:
        wanted = self.vocabulary.fonds[code]
        fields = {name: getattr(wanted, name) for name in ("title", "holder", "institution_code")}
        return wanted if wanted.pk else levels.ensure_level(levels.home_page(), Fonds, code, **fields)[0]

    def _level(self, address: Address) -> int:
        if known := self.vocabulary.place(address).level.id:
            return known
        fonds = Fonds.objects.get(pk=self._fonds(address.fonds).pk)
        if wording := self.vocabulary.joint_sessions.get(address[:3]):
            levels.ensure_level(levels.ensure_meeting(fonds, address.term), Session, address.session, title=wording)
        if address.term:
            return levels.ensure_meeting(fonds, address.term, address.session, address.sitting).pk
        top_class = Classification.objects.filter(pk=self._real(address.top_class)).first()
        return levels.ensure_series(fonds, top_class)[0].pk

    def _attributes(self, row: Row) -> dict[str, Any]:
        attributes = row.attributes()
        for name in attributes if self._ids else ():
            if name.endswith(("_id", "_ids")):
                attributes[name] = self._real(attributes[name])
        return attributes

    def _parts(self, row: Row, current: Parts, place: Place) -> Parts:
        return row.parts_over(current, lambda: link_names(current.names, row.names, place, self.linker))

    def _create(self, rows: list[Row]) -> None:
        self._give_numbers(rows)
        taken = records_by_identifier(row.identifier for row in rows)
        for row in (row for row in rows if row.identifier in taken):
            try:
                identifiers.check_free(row.identifier, None)
            except ValidationError as error:
                raise RowConflict(row, error.messages[0]) from None
        places, now, records = tree(), timezone.now(), []
        for kind, same_kind in groupby(rows, attrgetter("kind")):
            records += creating.new_records(MODELS[kind], (self._new_values(row, now) for row in same_kind))
        for record, row in zip(records, rows, strict=True):
            record.level_id = self._levels[row.address]
            record.loaded_parts = self._parts(row, Parts(), places.place(record.level_id))
        creating.create_records(
            records, user=self.options.user, action="yishi.import", data={"import": self.file.run_id}
        )
        journal.note_created(self.file, records)

    def _new_values(self, row: Row, now: datetime) -> dict[str, Any]:
        return self._attributes(row) | {
            "identifier": row.identifier or None,
            "identifier_supplied": row.supplied,
            "live": self.options.publish and bool(row.identifier) and not row.stays_draft,
            "imported": True,
            "created_at": now,
            "modified_at": now,
        }

    def _give_numbers(self, rows: list[Row]) -> None:
        """Under the write lock, so that a case keyed in meanwhile cannot get the same 案號."""
        asked = set()
        for row in rows:
            if MODELS[row.kind] is Case and not row.value("number"):
                key = (book_of(row, self.vocabulary), row.kind)
                stored = 0 if key in asked else identifiers.next_case_number(*key) - 1
                asked.add(key)
                self._last_numbers[key] = max(stored, self._last_numbers.get(key, 0)) + 1
                row.values["number"] = {"number": self._last_numbers[key]}
                row.identifier = row.identifier or generated_identifier(row, self.vocabulary)
                row.supplied = row.identifier != generated_identifier(row, self.vocabulary, from_class=True)

    def _update(self, rows: list[Row]) -> None:
        by_id = {row.record_id or 0: row for row in rows}
        records = load_whole(list(by_id))
        for pk in by_id.keys() - records.keys():
            raise RowConflict(by_id[pk], _("The record was deleted while the file was being imported."))
        before = snapshots_of(list(records.values()))
        for pk, row in by_id.items():
            if row.checked_at not in (None, records[pk].modified_at):
                raise RowConflict(row, _("The record was changed while the file was being imported."))
            before[pk]["version"] = row.version
        refused = self._change(by_id, records).refused
        self._unticked = {pk for pk, error in refused.items() if isinstance(error, OpeningRefused)}
        for pk in sorted(self._unticked):
            message = " ".join([*refused.pop(pk).messages, _("The change is kept as a draft, for review.")])
            by_id[pk].table.report(WARNING, by_id[pk].number, None, message)
        if self._unticked:
            refused |= self._change(by_id, load_whole(self._unticked)).refused
        for pk, error in refused.items():
            raise RowConflict(by_id[pk], " ".join(error.messages))
        journal.note_changed(self.file, before)

    def _change(self, rows: dict[int, Row], records: dict[int, Record]) -> Outcome:
        places = tree()

        def change(version: Record) -> None:
            row = rows[version.pk]
            if (level_id := self._levels[row.address]) != places.place_of(records[version.pk]).level.id:
                rehang(version, level_id)
            if not self._is_plain(row, version):
                self._apply(row, version, places.place_of(version))

        return change_records(
            records.values(),
            change,
            user=self.options.user,
            publish=lambda record: self._publishes(rows[record.pk], record),
            action="yishi.import",
            data={"import": self.file.run_id},
            even_if_same=self.revises_unchanged_records,
        )

    def _is_plain(self, row: Row, record: Record) -> bool:
        """Whether the row only moves or publishes the record."""
        return not row.changes_content

    def _apply(self, row: Row, version: Record, place: Place) -> None:
        version.loaded_parts = self._parts(row, version.parts, place)
        for name, value in self._attributes(row).items():
            setattr(version, name, value)

    def _publishes(self, row: Row, record: Record) -> bool:
        return self.options.publish and not row.stays_draft and may_come_out(record) and record.pk not in self._unticked


def may_come_out(record: Record) -> bool:
    """An import never brings back what was withdrawn."""
    is_named = record.kind != Kind.FILE or bool(record.identifier)
    return record.live or (is_named and not record.first_published_at)
