"""Changing and publishing records that have revisions, against Wagtail's own way and against their import."""

from django.contrib.auth import get_user_model
from django.utils import timezone
from wagtail.models import Revision

from archive.catalogue.loading import load_records
from archive.editing.review.changing import Change
from archive.editing.review.running import Run
from archive.ingest.importer import Options, Source, import_files
from archive.models import Card, Case
from archive.spreadsheets.sheet import Sheet
from tests.benchmarks import catalogues
from tests.benchmarks.harness import EMPTY, catalogue, seconds

COUNT, WAGTAIL_SAMPLE = 2_000, 100


def measure(figures):
    with catalogue(EMPTY, writable=True):
        options, user = Options(publish=True, add_codes=True), get_user_model().objects.create_superuser("bench")
        import_files([catalogues.source(300, COUNT)], options)  # Makes the levels, classes and most of the names.
        first = Card.objects.latest("pk").pk
        importing = seconds(lambda: import_files([catalogues.source(COUNT)], options))
        identifiers = dict(Card.objects.filter(pk__gt=first).values_list("pk", "identifier"))

        def by_sheet(note):
            rows = [["典藏號", "備註"], *([identifier, note] for identifier in identifiers.values())]
            assert import_files([Source("notes", sheets=[Sheet("", rows)])], options).total("updated") == COUNT

        def by_action():
            run = Run(Change(user, {"jpg_restriction": "readers", "publish": True}), list(identifiers), timezone.now())
            run.finish()
            assert Case.objects.filter(jpg_restriction="readers", has_unpublished_changes=False).count() == COUNT

        def by_wagtail():
            for record in load_records(list(identifiers)[:WAGTAIL_SAMPLE], parts=False):
                record.notes = "第三版"
                record.save_revision(user, log_action=True).publish(user)

        by_sheet("第一版")
        assert Revision.page_revisions.count() >= 2 * COUNT
        spent = {"a spreadsheet": seconds(lambda: by_sheet("第二版")), "a bulk action": seconds(by_action)}
        wagtail_rate = WAGTAIL_SAMPLE / seconds(by_wagtail)
    for way, time in spent.items():
        detail = f"{COUNT / time:,.0f} against {wagtail_rate:.1f} records/s"
        figures.at_least(f"Changing by {way}, against Wagtail", COUNT / time / wagtail_rate, 20, detail)
        figures.at_most("Against their import", time / importing, 3, f"{time:.1f} s against {importing:.1f} s")
