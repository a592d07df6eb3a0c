"""Downloads of a search, and citations of a page or a segment."""

import pytest

from archive.exchange.sheets import downloads
from archive.models import Segment
from tests.support.factories import make_case, make_tape
from tests.support.importing import counts, import_paths
from tests.support.pages import links, read, text_of
from tests.support.workbooks import downloaded, records_in

pytestmark = pytest.mark.django_db


def test_every_download_of_a_search_has_the_permanent_links(client, settings, tmp_path):
    cases = [make_case(summary="水庫甲", member=["林雲朵"]), make_case(summary="水庫乙")]
    make_case(summary="道路")
    wanted = [f"{settings.SITE_URL}/id/{case.identifier}/" for case in cases]
    offered = links(read(client, "/search/", q="水庫"), "//a[starts-with(@href, '/downloads/')]")
    assert len(offered) == 7
    for _label, address in offered:
        file_format, content = address.partition("?")[0].rpartition(".")[2], downloaded(client.get(address))
        if file_format == "ris":
            assert [line[6:] for line in content.decode().splitlines() if line.startswith("UR")] == wanted
            continue
        rows = records_in(content, file_format)
        assert [row["永久連結"] for row in rows] == wanted and rows[0]["議員"] == "林雲朵"
        assert all(any(row[name] for row in rows) for name in rows[0]) == ("columns=filled" in address)
    (tmp_path / "search.csv").write_bytes(downloaded(client.get("/downloads/search.csv?q=水庫")))
    report = import_paths(tmp_path / "search.csv")
    assert counts(report)[2] == 2 and "永久連結" not in str(report.problems)


def test_no_download_is_offered_that_would_be_refused(client, monkeypatch):
    make_case(summary="水庫")
    make_case(summary="道路")
    monkeypatch.setattr(downloads, "PUBLIC_LIMIT", 1)
    for address in ("/search/", "/003/"):
        assert "/downloads/" not in client.get(address).text
    assert client.get("/downloads/search.ris").status_code == 400
    assert "/downloads/" in client.get("/search/?q=水庫").text


def test_a_citation_can_be_of_one_page_or_segment(client):
    case = make_case(first_page=9, last_page=12)
    tape = make_tape(segments=[Segment(("林雲朵",), 0, 60), Segment(("陳晨曦",), 60, 90)])

    def cited(record, part):
        page = read(client, f"/id/{record.identifier}/", cite=part)
        ris = client.get(page.get_element_by_id("citation-ris").get("href")).text
        return text_of(page.get_element_by_id("citation-text")), ris

    words, ris = cited(case, "page-10")
    assert "，頁10，" in words and "/#page-10（" in words and "SP  - 10\r\n" in ris and "EP  -" not in ris
    words, ris = cited(tape, "segment-2")
    assert "，00:01:00-00:01:30，" in words and "#segment-2\r\n" in ris
    assert "，頁9-12，" in cited(case, "")[0]
    for record in (case, tape):
        assert cited(record, "page-13") == cited(record, "segment-3") == cited(record, "<b>") == cited(record, "")
