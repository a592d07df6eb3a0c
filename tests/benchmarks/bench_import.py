"""Import against stock Wagtail, and as files and catalogues grow."""

import csv
import itertools
import statistics

from django.conf import settings
from openpyxl import Workbook
from python_calamine import CalamineWorkbook
from wagtail.models import Page

from archive.catalogue.levels import home_page
from archive.ingest.importer import Options, import_files
from home.models import InformationPage
from tests.benchmarks import catalogues
from tests.benchmarks.harness import EMPTY, catalogue, in_turns, run_command, seconds, sized
from tests.support.requirements import SHARED

RECORDS = SHARED / "data" / "records"
STOCK_SAMPLE = 400
FLAGS = ("--add-codes", "--publish", "--verbosity=0")


def measure(figures):
    against_stock_wagtail(figures)
    larger_files(figures)
    larger_catalogues(figures)


def real_titles():
    for path in sorted(RECORDS.rglob("*.xlsx")):
        header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
        yield from (row[header.index("案由")] for row in rows)


def against_stock_wagtail(figures):
    """Stock Wagtail gets the easier job: an even sample of the rows, as plain pages of one field, unindexed."""
    titles = list(real_titles())
    sample = titles[:: len(titles) // STOCK_SAMPLE]
    with catalogue(EMPTY, writable=True):
        parent = home_page().add_child(instance=InformationPage(title="stock"))

        def add_pages():
            for number, title in enumerate(sample):
                page = InformationPage(title=title[:255], slug=f"case-{number}", body=title, live=False)
                parent.add_child(instance=page).save_revision().publish()

        stock_rate = len(sample) / seconds(add_pages)
    with catalogue(EMPTY, writable=True):
        spent, megabytes = run_command("import_records", RECORDS, *FLAGS)
        assert Page.objects.filter(record__isnull=False, live=True).count() == len(titles)
    rate = len(titles) / spent
    detail = f"{rate:,.0f} against {stock_rate:.1f} records/s; {len(titles):,} in {spent:.1f} s with start-up"
    figures.at_least("Import speed against stock Wagtail", rate / stock_rate, 20, detail)
    figures.at_most("Import of the real records, MB", megabytes, 400)


def larger_files(figures):
    for suffix, save in ((".xlsx", save_xlsx), (".csv", save_csv)):
        results = []
        for count in (sized(10_000), sized(100_000)):
            path = settings.DATA_DIR / f"rows{suffix}"
            save(path, [catalogues.HEADER, *itertools.islice(catalogues.rows(), count)])
            with catalogue(EMPTY, writable=True):
                results.append(run_command("import_records", path, *FLAGS))
        (small, _), (large, megabytes) = results
        figures.at_most(f"Ten times the rows, {suffix}", large / small, 12, f"{large:.1f} s against {small:.1f} s")
        figures.at_most(f"Import of {count:,} rows, {suffix}, MB", megabytes, 600)


def save_xlsx(path, rows):
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append([cell.translate(dict.fromkeys(range(32))) for cell in row])
    book.save(path)


def save_csv(path, rows):
    with path.open("w", encoding="utf-8", newline="") as handle:
        csv.writer(handle).writerows(rows)


def larger_catalogues(figures):
    """100 new cases at a time, into a book that both catalogues have."""
    sides = [], []
    for side, batches in in_turns(7, itertools.count):
        _warming, *times = (import_hundred(next(batches)) for _ in range(4))
        sides[side].extend(times)
    medians = [statistics.median(times) for times in sides]
    detail = f"{medians[1] * 1000:.0f} ms against {medians[0] * 1000:.0f} ms"
    figures.at_most("Importing 100 rows into ten times the records", medians[1] / medians[0], 1.5, detail)


def import_hundred(turn):
    source = catalogues.source(100, turn * 100)
    for row in source.sheets[0].rows[1:]:
        row[catalogues.HEADER.index("冊(卷)號")] = "2"
    reports = []
    spent = seconds(lambda: reports.append(import_files([source], Options(publish=True))))
    assert reports[0].total("created") == 100
    return spent
