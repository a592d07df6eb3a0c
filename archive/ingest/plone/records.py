"""Items become records. Each is made as a draft, gets its relations and files, and only then may be published."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from archive.catalogue import cards, publishing, workflows
from archive.catalogue.bulk_sql import batched, insert_rows
from archive.ingest import journal as import_journal
from archive.ingest.plone.cells import cells_of
from archive.ingest.plone.files import Files
from archive.ingest.plone.folders import fonds_title
from archive.ingest.plone.journal import Journal, fingerprint
from archive.ingest.plone.placing import Layout, Placed
from archive.ingest.plone.rows import Rewriter, Rows
from archive.ingest.plone.visibility import read_moment
from archive.ingest.vocabulary import Vocabulary
from archive.ingest.writing import Writer
from archive.models import Attachment, Card, ImportChange, LegacyItem, Record, Related, Relation

BATCH = 2_000
PENDING = "pending"


class Records:
    """Without a journal it is a dry run."""

    def __init__(self, layout: Layout, journal: Journal | None) -> None:
        self.layout, self.journal, self.report, self.files = layout, journal, layout.report, Files(layout)
        # By UID, for the items that have a record.
        self.ids: dict[str, int] = {}
        self.identifiers: dict[str, str] = {}
        self._fingerprints: dict[str, str] = {}

    def migrate(self) -> None:
        everything = self.layout.records
        for batch in batched(everything, BATCH):
            earlier = LegacyItem.objects.filter(uid__in=[placed.item.uid for placed in batch], file=None)
            rows = earlier.filter(page__record__isnull=False)
            for uid, pk, stored, identifier in rows.values_list(
                "uid", "page", "fingerprint", "page__record__identifier"
            ):
                self.ids[uid], self._fingerprints[uid], self.identifiers[uid] = pk, stored, identifier or ""
        known = [placed for placed in everything if placed.item.uid in self.ids]
        taken: set[str] = set()
        new = [p for batch in batched(everything, BATCH) for p in self._create(batch, taken)]
        self.report.counts["created"] = len(new)
        for batch in import_journal.paced(new, 200) if self.journal else ():
            self._finish(batch)
        for batch in batched(known, 500):
            self._update(batch)
        self.files.finish(new, self.ids, write=self.journal is not None)

    def _rows(self) -> Rows:
        vocabulary = Vocabulary(add_codes=self.layout.mapping.add_codes)
        for rule in self.layout.mapping.fonds.values():
            if rule.code not in vocabulary.fonds and not self.journal:
                vocabulary.add_fonds(rule.code, fonds_title(rule, self.layout))
        return Rows(self.layout, vocabulary, self.ids)

    def _create(self, batch: list[Placed], taken: set[str]) -> list[Placed]:
        items = [(placed, cells_of(placed, self.layout)) for placed in batch if placed.item.uid not in self.ids]
        if not items:
            return []
        rows = self._rows()
        plan = rows.check(items)
        for row in [row for row in plan.creations if row.identifier in taken]:
            # Only a dry run gets here: it has not stored the earlier batches.
            plan.creations.remove(row)
            self.report.leave(rows.placed(row).item.path, "", _("Another item has the same identifier."))
        self.report.new_codes += plan.vocabulary.added if plan.creations else []
        if self.journal and plan.creations:
            Writer(plan, self.journal.file, rows.options).write(lambda _count: None)
        taken.update(row.identifier for row in plan.creations if row.identifier)
        stored = dict(
            Card.objects.filter(identifier__in=[r.identifier for r in plan.creations]).values_list("identifier", "pk")
        )
        for row in plan.creations:
            uid = rows.placed(row).item.uid
            self.ids[uid], self.identifiers[uid] = stored.get(row.identifier, 0), row.identifier
        return [rows.placed(row) for row in plan.creations]

    def _related(self, placed: Placed) -> list[str]:
        return [item.uid for item in placed.related if item.uid in self.ids]

    def _fingerprint(self, placed: Placed, left_at: Any) -> str:
        """Of the item, and of the record as a migration left it: undoing that migration changes the second."""
        cells = cells_of(placed, self.layout)
        content = (cells, placed.item.visibility.hidden, self._related(placed), self.files.checksums(placed))
        return fingerprint(content, left_at.timestamp())

    def _finish(self, batch: list[Placed]) -> None:
        assert self.journal
        by_id = {self.ids[placed.item.uid]: placed for placed in batch}
        attachments = [item for pk, placed in by_id.items() for item in self.files.attachments(placed, pk)]
        with self.journal.writing():
            records = list(Record.objects.filter(pk__in=by_id).only("created_at", "modified_at"))
            for record in records:
                self._take_dates(record, by_id[record.pk])
            Record.objects.bulk_update(records, ["created_at", "modified_at"])
            self.journal.file.changes.filter(record_id__in=by_id).delete()
            import_journal.note_created(self.journal.file, records)
            self._add_relations(by_id)
            Attachment.objects.bulk_create(attachments)
            marks = [(by_id[r.pk].item.uid, r.pk, self._fingerprint(by_id[r.pk], r.modified_at)) for r in records]
            LegacyItem.objects.filter(uid__in=[uid for uid, _pk, _mark in marks]).delete()
            insert_rows(LegacyItem, ("uid", "page_id", "fingerprint"), marks)
            published = publishing.publish_untouched(
                pk for pk, placed in by_id.items() if not placed.item.visibility.hidden
            )
            cards.refresh(by_id.keys() - set(published))
            _submit([pk for pk, placed in by_id.items() if placed.item.state == PENDING and pk not in published])

    def _take_dates(self, record: Record, placed: Placed) -> None:
        fields = self.layout.site.fields(placed.item)
        for name in ("created", "modified"):
            with suppress(ValueError):
                setattr(record, f"{name}_at", read_moment(fields.get(name)) or getattr(record, f"{name}_at"))

    def _add_relations(self, by_id: dict[int, Placed]) -> None:
        stated = defaultdict(list)
        for pk, identifier in Relation.objects.filter(record_id__in=by_id).values_list("record_id", "identifier"):
            stated[pk].append(identifier)
        Relation.objects.bulk_create(
            Relation(record_id=pk, sort_order=order, identifier=self.identifiers[uid])
            for pk, placed in by_id.items()
            for order, uid in enumerate(self._related(placed), start=len(stated[pk]))
            if self.identifiers[uid] not in stated[pk]
        )

    def _left_at(self, ids: list[int]) -> dict[int, Any]:
        changes = ImportChange.objects.filter(record_id__in=ids, file__name__startswith=Journal.PREFIX)
        return dict(changes.order_by("pk").values_list("record_id", "left_at"))

    def _update(self, batch: list[Placed]) -> None:
        ids = [self.ids[placed.item.uid] for placed in batch]
        modified, changed = dict(Card.objects.filter(pk__in=ids).values_list("pk", "modified_at")), []
        left_at = modified | self._left_at(ids)
        for placed, pk in zip(batch, ids, strict=True):
            if self._fingerprint(placed, left_at[pk]) == self._fingerprints[placed.item.uid]:
                self.report.counts["unchanged"] += 1
            elif modified[pk] != left_at[pk]:
                message = _("It has changed in Plone, but its record was edited here too and is left alone.")
                self.report.leave(placed.item.path, "", message)
            else:
                changed.append(
                    (placed, cells_of(placed, self.layout) | {"identifier": self.identifiers[placed.item.uid]})
                )
        if changed:
            self._rewrite(changed)

    def _rewrite(self, changed: list[tuple[Placed, dict[str, str]]]) -> None:
        rows = self._rows()
        plan = rows.check(changed)
        self.report.counts["updated"] += len(plan.updates)
        if not (self.journal and plan.updates):
            return
        for row in plan.updates:
            stated = row.relations or ()
            linked = (Related(self.identifiers[uid]) for uid in self._related(rows.placed(row)))
            row.relations = (*stated, *(item for item in linked if item not in stated))
            self.files.attachments(rows.placed(row))  # Stored now, outside the write lock.
        Rewriter(rows, self.journal.file, self.files.attachments).write(lambda _count: None)
        left_at = self._left_at([row.record_id or 0 for row in plan.updates])
        for row in plan.updates:
            mark = self._fingerprint(rows.placed(row), left_at[row.record_id or 0])
            LegacyItem.objects.filter(uid=rows.placed(row).item.uid).update(fingerprint=mark)


def _submit(ids: list[int]) -> None:
    """What was waiting for review in Plone waits for it here."""
    for group, workflow, task in workflows.by_workflow(Card.objects.filter(pk__in=ids)):
        workflows.submit([card.pk for card in group], workflow, task, None, for_author=True)
