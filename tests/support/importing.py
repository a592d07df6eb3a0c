"""Imports rows given as dicts, and takes stock of the catalogue."""

from contextlib import contextmanager

from django.apps import apps
from django.db import transaction
from wagtail.models import Page

from archive.catalogue import cards
from archive.catalogue.loading import stream_records
from archive.catalogue.tree import tree
from archive.ingest.comparing import cells_of
from archive.ingest.importer import Options, Source, import_files
from archive.models import Card
from archive.spreadsheets.sheet import Sheet
from codetables.book import codebook

CASE = {
    "全宗號": "003",
    "類型": "議事錄",
    "屆別": "9",
    "大會別": "3",
    "冊(卷)號": "1",
    "案號": "1",
    "案由": "請整修堤防案。",
}


def sheet_of(rows):
    header = list(dict.fromkeys(name for row in rows for name in row))
    return Sheet("工作表1", [header, *([str(row.get(name, "")) for name in header] for row in rows)])


def import_rows(*rows, **options):
    return import_files([Source("test.xlsx", sheets=[sheet_of(rows)])], Options(**options))


def import_paths(*paths, **options):
    return import_files([Source(path.name, path) for path in paths], Options(**options))


@contextmanager
def rolled_back():
    """Afterwards the site is as it was before."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def counts(report):
    return tuple(report.total(count) for count in ("created", "updated", "unchanged", "rejected"))


def errors(report):
    return [(problem.row, problem.column) for problem in report.problems if problem.level == "error"]


def all_cells():
    levels, book = tree(), codebook()
    return [cells_of(record, levels.place_of(record), book) for record in stream_records(Card.objects.all())]


def stock():
    """Everything that an undo must put back. It also proves the tree and the tallies."""
    assert not any(Page.find_problems())
    assert cards.stored_tallies() == cards.expected_tallies()
    tables = ("codetables.Code", "codetables.Classification", "codetables.Scheme", "authority.Entry", "taggit.Tag")
    return {
        "records": all_cells(),
        "pages": list(Page.objects.values_list("pk", "url_path", "draft_title", "live", "has_unpublished_changes")),
        "cards": list(Card.objects.order_by("pk").values()),
        **{label: list(apps.get_model(label).objects.order_by("pk").values()) for label in tables},
    }
