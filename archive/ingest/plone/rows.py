"""Hands items to the importer, which checks them, numbers them, links their names and keeps the undo journal."""

from collections.abc import Callable, Iterator
from itertools import groupby

from django.utils.translation import gettext as _

from archive.catalogue.outcome import Outcome
from archive.catalogue.publishing import withdraw_records
from archive.catalogue.tree import Place
from archive.catalogue.versions import load_whole
from archive.fields import field_named, shape_of
from archive.ingest.matching import generated_identifier
from archive.ingest.options import Options
from archive.ingest.planning import Plan, Planner
from archive.ingest.plone.placing import Layout, Placed
from archive.ingest.row import Cells, Row
from archive.ingest.vocabulary import Vocabulary
from archive.ingest.writing import Writer, may_come_out
from archive.models import Attachment, ImportFile, Record
from archive.spreadsheets.problems import ERROR
from archive.spreadsheets.sheet import Sheet

_FIRST_ROW = 2


class Rows(Planner):
    """A Plone item is known by its UID, so it never matches or repeats a record that is not its own."""

    def __init__(self, layout: Layout, vocabulary: Vocabulary, own: dict[str, int]) -> None:
        super().__init__(layout.report.source, Options(), vocabulary)
        self.layout, self.own = layout, own
        self._sheets: dict[str, list[Placed]] = {}

    def check(self, items: list[tuple[Placed, dict[str, str]]]) -> Plan:
        self.read(self._as_sheets(items))
        for problem in self.report.problems:
            if problem.row and problem.row >= _FIRST_ROW:
                item = self._sheets[problem.sheet][problem.row - _FIRST_ROW].item
                if problem.level == ERROR:
                    self.layout.report.leave(item.path, problem.column, problem.message)
                else:
                    self.layout.report.warn(item.path, problem.column, problem.message)
        return self.plan

    def placed(self, row: Row | Cells) -> Placed:
        return self._sheets[row.table.name][row.number - _FIRST_ROW]

    def _as_sheets(self, items: list[tuple[Placed, dict[str, str]]]) -> Iterator[Sheet]:
        # One sheet for each shape keeps Plone's order, and so the order of the numbers that cases are given.
        ordered = sorted(items, key=lambda item: shape_of(item[0].target))
        for shape, group in groupby(ordered, key=lambda item: shape_of(item[0].target)):
            placed, cells = zip(*group, strict=True)
            self._sheets[shape] = list(placed)
            keys = list(dict.fromkeys(key for row in cells for key in row))
            header = [field_named(shape, key).header for key in keys]
            yield Sheet(shape, [header, *([row.get(key, "") for key in keys] for row in cells)])

    def _repeats(self, cells: Cells, row: Row) -> bool:
        return False

    def _create(self, cells: Cells, row: Row) -> None:
        # Plone lacks most required fields, and the completeness report lists the gaps better than a warning each.
        row.supplied = row.identifier != generated_identifier(row, self.vocabulary, from_class=True)
        self.plan.creations.append(row)

    def _update(self, cells: Cells, row: Row) -> None:
        record = cells.record
        if self.own.get(self.placed(row).item.uid) == record.pk:
            row.record_id = record.pk
            self.plan.updates.append(row)
        else:
            message = _("The identifier %(identifier)s is already used by “%(title)s”.")
            cells.error("identifier", message % {"identifier": record.identifier, "title": record.title})


class Rewriter(Writer):
    """Brings records up to date with their items, each with its own state and attachments."""

    # A later migration tells from the time of the last change whether this one was undone.
    revises_unchanged_records = True

    def __init__(self, rows: Rows, file: ImportFile, attachments: Callable[[Placed], list[Attachment]]) -> None:
        super().__init__(rows.plan, file, rows.options)
        self.rows, self.attachments = rows, attachments

    def _is_plain(self, row: Row, record: Record) -> bool:
        return False

    def _is_hidden(self, row: Row) -> bool:
        return self.rows.placed(row).item.visibility.hidden

    def _change(self, rows: dict[int, Row], records: dict[int, Record]) -> Outcome:
        withdrawn = withdraw_records(record for pk, record in records.items() if self._is_hidden(rows[pk]))
        return super()._change(rows, records | load_whole(withdrawn.changed))

    def _apply(self, row: Row, version: Record, place: Place) -> None:
        placed = self.rows.placed(row)
        version.opens_on, version.closes_on = placed.item.visibility.opens, placed.item.visibility.closes
        version.attachments = self.attachments(placed)
        super()._apply(row, version, place)

    def _publishes(self, row: Row, record: Record) -> bool:
        return not self._is_hidden(row) and may_come_out(record)
