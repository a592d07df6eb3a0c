"""Writes a checked plan in short transactions, under the undo journal."""

from collections.abc import Callable
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.log_actions import log
from wagtail.models import Page

from archive import bulk, cards, identifiers, levels
from archive.ingest import journal, revising
from archive.ingest.comparing import cells_of
from archive.ingest.matching import book_of, generated_identifier, records_by_identifier
from archive.ingest.options import Options
from archive.ingest.planning import Plan
from archive.ingest.row import Row
from archive.ingest.vocabulary import Address
from archive.loading import MODELS, load_records
from archive.models import Card, Case, Fonds, ImportFile, Kind, Parts
from archive.naming import link_names
from archive.tree import Place, note_level_change, tree
from authority.linking import Linker
from codetables.book import codebook
from codetables.models import Classification, Code, Scheme

_IDENTIFIER_PARTS = frozenset({"kind", "volume", "number", "class_name_0", "interpellation", "reel"})


class RowConflict(Exception):
    """The catalogue changed after the row was checked."""

    def __init__(self, row: Row, message: str) -> None:
        super().__init__(message)
        self.row = row


class Writer:
    def __init__(self, plan: Plan, file: ImportFile, options: Options) -> None:
        self.plan, self.file, self.options, self.vocabulary = plan, file, options, plan.vocabulary
        self.linker = Linker()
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
        for step, planned, size in ((self._create, self.plan.creations, 1_000), (self._update, self.plan.updates, 10)):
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
            records += bulk.new_records(MODELS[kind], (self._new_values(row, now) for row in same_kind))
        for record, row in zip(records, rows, strict=True):
            record.level_id = self._levels[row.address]
            record.loaded_parts = self._parts(row, Parts(), places.place(record.level_id))
        bulk.create_records(records, user=self.options.user, action="yishi.import", data={"import": self.file.run_id})
        journal.note_created(self.file, records)

    def _new_values(self, row: Row, now: datetime) -> dict[str, Any]:
        return self._attributes(row) | {
            "identifier": row.identifier or None,
            "identifier_supplied": row.supplied,
            "live": self.options.publish and bool(row.identifier),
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
        ids, levels = [row.record_id or 0 for row in rows], tree()
        records, before = revising.load_whole(ids), {}
        in_review = set(Card.objects.filter(pk__in=ids).exclude(review="").values_list("pk", flat=True))
        plain, untouched = [], []
        for row in rows:
            if (record := records.get(row.record_id or 0)) is None:
                raise RowConflict(row, _("The record was deleted while the file was being imported."))
            level_id = levels.place_of(record).level.id
            before[record.pk], moved = journal.state_of(record, level_id), level_id != self._levels[row.address]
            if not (row.changes_content or moved or record.latest_revision_id) and record.identifier:
                untouched.append(record.pk)
            elif moved or record.pk in in_review or not self._is_plain(row, record):
                try:
                    self._change(row, load_records([record.pk], parts=False)[0], moved=moved)
                except ValidationError as error:
                    raise RowConflict(row, " ".join(error.messages)) from None
            else:
                plain.append(row)
        if untouched:
            bulk.publish_untouched(untouched, self.options.user)
        if plain:
            self._revise(plain, records)
        journal.note_changed(self.file, before)

    def _is_plain(self, row: Row, record: Any) -> bool:
        """Whether the change needs none of what Wagtail's own saving does."""
        if record.live:
            return not record.has_unpublished_changes
        is_fixed = record.first_published_at or record.identifier_supplied
        keeps_identifier = record.identifier and (is_fixed or _IDENTIFIER_PARTS.isdisjoint(row.values))
        return bool(keeps_identifier) and not (self.options.publish and record.latest_revision_id)

    def _revise(self, rows: list[Row], records: dict[int, Any]) -> None:
        ids, levels, book, edits = [row.record_id or 0 for row in rows], tree(), codebook(), []
        versions = revising.load_whole(ids)
        for row, pk in zip(rows, ids, strict=True):
            version, place = versions[pk], levels.place_of(versions[pk])
            for name, value in self._attributes(row).items():
                setattr(version, name, value)
            if (parts := self._parts(row, version.parts, place)) != version.parts:
                version.set_parts(parts)
                version.loaded_parts = parts
            version.derive(place, book)
            edits.append(revising.Edit(records[pk], version))
        revising.revise(edits, publish=self.options.publish, user=self.options.user, data={"import": self.file.run_id})
        cards.refresh(ids)

    def _change(self, row: Row, record: Any, *, moved: bool) -> None:
        publish = self.options.publish
        record.ensure_revision()
        if moved:
            move(record, self._levels[row.address])
            record = load_records([record.pk], parts=False)[0]
        has_draft = record.has_unpublished_changes
        draft = self._applied(row, record.latest_revision.as_object() if has_draft else record)
        if publish and record.live and has_draft:
            # Someone's pending edit gets the same change, and stays pending.
            live = self._applied(row, record)
            self._save(live, publish=True)
            place, book = tree().place_of(record), codebook()
            if cells_of(draft, place, book) != cells_of(live, place, book) or _files(draft) != _files(live):
                self._save(draft, publish=False)
        else:
            withdrawn = not record.live and record.first_published_at
            named = row.kind != Kind.FILE or draft.identifier
            self._save(draft, publish=bool(publish and named and not withdrawn))

    def _applied(self, row: Row, version: Any) -> Any:
        parts = self._parts(row, version.parts, tree().place_of(version))
        for name, value in self._attributes(row).items():
            setattr(version, name, value)
        version.set_parts(parts)
        return version

    def _save(self, version: Any, *, publish: bool) -> None:
        user = self.options.user
        version._set_core_field_defaults()
        if not version.live:
            version.save(clean=False)
        revision = version.save_revision(user, clean=False)
        data = {"import": self.file.run_id}
        log(version, "yishi.import", user=user, revision=revision, content_changed=True, data=data)
        if publish:
            revision.publish(user, skip_permission_checks=True)


def move(record: Any, level_id: int) -> None:
    """Treebeard's own move, since the importer has checked permissions and Wagtail's action may be switched off."""
    level = Page.objects.get(pk=level_id)
    super(Page, Page.objects.get(pk=record.pk)).move(level, "last-child")
    Page.objects.filter(pk=record.pk).update(url_path=f"{level.url_path}{record.slug}/")
    load_records([record.pk], parts=False)[0].save(clean=False)
    cards.refresh([record.pk])


def _files(version: Any) -> list[tuple[int, str]]:
    return [(item.file_id, item.title) for item in version.attachments.all()]
