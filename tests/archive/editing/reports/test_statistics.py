import csv
import datetime
import io

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext

from archive import usage
from archive.catalogue.loading import load_records
from archive.catalogue.publishing import publish_records
from archive.catalogue.versions import load_whole
from archive.media.store import store_file
from archive.models import DailyCount, Video
from tests.support.factories import make_case, make_tape, make_user
from tests.support.media_samples import attach_pages, body
from tests.support.reviewing import edit, signed_in

PAGE = "/admin/reports/statistics/"
pytestmark = pytest.mark.django_db


def tables(client, **query):
    return [table.rows for table in client.get(PAGE, query).context["tables"]]


def test_work_is_counted_by_fonds_period_and_person():
    cataloguer, reviewer = make_user("建檔人員", "amy"), signed_in("審核人員", username="ben")
    drafts = [make_case(user=cataloguer, live=False, first_page=page, last_page=page) for page in (1, 2, 3)]
    edit(drafts[0], reviewer.user, notes="校").publish(reviewer.user)
    publish_records(load_whole([drafts[1].pk]).values(), user=reviewer.user)
    edit(load_records([drafts[0].pk])[0], cataloguer, notes="再校").publish(skip_permission_checks=True)
    attach_pages(1, 2)
    tape = make_tape("004/08/01OA/05", user=cataloguer)
    for content in (b"master", b"better master"):
        Video.objects.create(tape=tape, master=store_file(io.BytesIO(content), "tape.mpg"))
    new_years_eve = datetime.datetime(2010, 12, 31, 15, 30, tzinfo=datetime.UTC)
    make_case(created_at=new_years_eve, legacy_creator="王舊人", live=False)

    by_fonds, by_person, _searches = tables(reviewer)
    assert [row[1:5] for row in by_fonds if any(row[1:])] == [[3, 2, 2, 0], [1, 1, 0, 1], [4, 3, 2, 1]]
    assert [[who, fonds[:3], *rest] for who, fonds, *rest in by_person] == [
        ["amy", "003", 3, 0],
        ["amy", "004", 1, 1],
        ["ben", "003", 0, 2],
    ]
    assert [row[0] for row in tables(reviewer, since="民國99年", until="2010-12")[1]] == ["王舊人"]
    assert tables(reviewer, since="2011", until="2011")[1] == []
    assert tables(reviewer, fonds="004")[0][-1][1:3] == [1, 1]
    for query in ({"since": "去年"}, {"since": "2020", "until": "2019"}, {"fonds": "\0"}):
        assert "error-message" in reviewer.get(PAGE, query).text
    assert reviewer.get(PAGE, {"since": "0001-01-01", "until": "9999-12-31"}).status_code == 200


def test_searches_and_views_are_counted_with_no_write_and_no_address(client):
    case = make_case()
    make_case("004/01/01OA")
    with CaptureQueriesContext(connection) as queries:
        for query in (
            "q=大橋",
            "q=大橋&page=2",
            "q=飛碟",
            "q=飛碟&fonds=003",
            "q==1%2B1",
            "q=A123456789%00",
            "year=1990",
        ):
            client.get(f"/search/?{query}")
        client.get("/api/v1/records/?q=飛碟")
        for method, agent in ((client.get, "Firefox"), (client.head, "Firefox"), (client.get, "Googlebot/2.1")):
            method(f"/id/{case.identifier}/", headers={"User-Agent": agent})
    assert not [query for query in queries if query["sql"].startswith(("INSERT", "UPDATE"))]
    reviewer = signed_in("審核人員")
    by_fonds, _people, fruitless = tables(reviewer)
    assert {row[0][:3]: row[5:] for row in by_fonds if any(row[5:])} == {
        "003": [1, 1],
        "不限全": [5, 0],
        "合計": [6, 1],
    }
    assert fruitless[0] == ["飛碟", 3] and ["○" * 10, 1] in fruitless
    assert "127.0.0.1" not in str(list(DailyCount.objects.values()))
    rows = list(csv.reader(body(reviewer.get(PAGE, {"format": "csv"})).decode("utf-8-sig").splitlines()))
    assert ["飛碟", "3"] in rows and ["'=1+1", "1"] in rows
    assert body(reviewer.get(PAGE, {"format": "xlsx"})).startswith(b"PK")

    local = signed_in("審核人員", fonds="004")
    assert [row[0][:3] for row in tables(local)[0][:-1]] == ["004"] and tables(local)[2] == []
    assert signed_in("建檔人員").get(PAGE).status_code == 302


def test_counts_add_up_outlast_a_failed_write_and_stay_bounded(rf, monkeypatch):
    def fail():
        raise OperationalError

    for write_lock in (usage.write_lock, fail, usage.write_lock):
        monkeypatch.setattr(usage, "write_lock", write_lock)
        usage.count(rf.get("/"), usage.VIEWS, 7)
        usage.write()
    assert DailyCount.objects.get().count == 3
    for number in range(1_000):
        usage.count(rf.get("/"), usage.FRUITLESS, 0, f"{number}" * 200)
    assert len(usage._unwritten) == usage.MOST_SUBJECTS
