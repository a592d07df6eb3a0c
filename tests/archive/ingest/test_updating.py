"""Changing records in batches must leave what changing them one by one through Wagtail leaves."""

import pytest
from django.db import connection
from django.http import QueryDict
from django.test.utils import CaptureQueriesContext
from wagtail.models import PageLogEntry

from archive.catalogue.loading import load_records
from archive.catalogue.tree import tree
from archive.ingest.comparing import cells_of
from archive.ingest.undo import undo_import
from archive.ingest.writing import Writer
from archive.media.store import store_file
from archive.models import Attachment, Card, Import, Segment
from archive.search.service import matching_cards
from codetables.book import codebook
from tests.support.factories import make_case, make_file_item, make_tape, make_user
from tests.support.importing import all_cells, counts, import_rows, rolled_back, stock

pytestmark = pytest.mark.django_db


def history(record):
    place, book, revisions = tree().place_of(record), codebook(), list(record.revisions.order_by("pk"))
    order = {revision.pk: number for number, revision in enumerate(revisions)}
    # Wagtail also logs a new page title, which here only follows from the fields.
    entries = PageLogEntry.objects.filter(page=record).exclude(action="wagtail.rename").order_by("pk")
    return {
        "state": (record.live, record.has_unpublished_changes, record.title, record.draft_title, record.modified_by_id),
        "dates": (bool(record.first_published_at), bool(record.last_published_at)),
        "current": (order.get(record.latest_revision_id), order.get(record.live_revision_id)),
        "revisions": [(item.user_id, cells_of(item.as_object(), place, book)) for item in revisions],
        "attachments": [[file.title for file in item.as_object().attachments.all()] for item in revisions],
        "log": [(entry.action, entry.user_id, order.get(entry.revision_id)) for entry in entries],
        "card": Card.objects.filter(pk=record.pk).values("shown", "live", "has_pending_edit", "year").get(),
    }


@pytest.mark.parametrize("live", [True, False])
@pytest.mark.parametrize("publish", [True, False])
def test_a_batch_leaves_the_same_records_revisions_and_log_as_wagtail(monkeypatch, tmp_path, live, publish):
    user, path = make_user("審核人員"), tmp_path / "a.txt"
    records = [
        make_case(live=live, member=["甲一郎"], tags=["水利"], notes="舊註"),
        make_case(live=live, relations=["X-1"]),
        make_file_item(live=live),
        make_tape(live=live, segments=[Segment(("甲一郎",), 0, 60)]),
    ]
    path.write_text("附件")
    Attachment.objects.create(record=records[0], file=store_file(path, path.name), title="附件")
    records[1].ensure_revision()
    rows = [{"典藏號": record.identifier, "內容摘要": "改築雲朵堤防", "主題": "交通", "備註": ""} for record in records]
    rows[0] |= {"議員": "乙二妹、甲一郎", "時間起": "1991-04-08"}
    rows[3] |= {"影片時間碼": "1.丙三功 00:00:00-00:02:00"}

    def outcome():
        with rolled_back():
            before = stock()
            report = import_rows(*rows, publish=publish, user=user)
            assert counts(report) == (0, 4, 0, 0)
            found = matching_cards(QueryDict("q=改築"), Card.objects.all(), staff=True).count()
            result = all_cells(), found, [history(record) for record in load_records([r.pk for r in records])]
            undo_import(Import.objects.get(pk=report.import_id))
            assert stock() == before
            assert not matching_cards(QueryDict("q=改築"), Card.objects.all(), staff=True).exists()
            return result

    in_a_batch = outcome()
    monkeypatch.setattr(Writer, "_is_plain", lambda *arguments: False)
    assert in_a_batch == outcome()
    assert in_a_batch[1] == 4


def test_changing_more_records_costs_no_more_queries():
    def queries(count):
        rows = [{"典藏號": make_case().identifier, "備註": "新註"} for _record in range(count)]
        with CaptureQueriesContext(connection) as captured:
            assert counts(import_rows(*rows, publish=True)) == (0, count, 0, 0)
        return len(captured)

    assert queries(9) < queries(2) + 7


def test_a_spreadsheet_that_only_respells_line_breaks_changes_nothing():
    case = make_case(notes="甲\r\n乙")
    assert counts(import_rows({"典藏號": case.identifier, "備註": "甲\n乙"})) == (0, 0, 1, 0)
