"""Citations, RIS, meta tags, schema.org data, the sitemap and robots.txt."""

import json
from urllib.robotparser import RobotFileParser

import pytest
from lxml import etree, html

from archive import access
from archive.exchange import sitemaps
from archive.models import Secrecy
from authority.models import Entry
from tests.support.exchange import texts
from tests.support.factories import make_case, make_level, make_user

pytestmark = pytest.mark.django_db
SITE = "https://archive.example"


@pytest.fixture(autouse=True)
def site_address(settings):
    settings.SITE_URL = SITE


def test_a_record_page_has_its_citation_meta_tags_and_schema_org_data(client):
    title = '甲</script><b>"案"。'
    case = make_case(summary=title, date_start="1991-04-08", first_page=9, last_page=12, member=["甲虛構"])
    link, page = f"{SITE}/id/{case.identifier}/", html.fromstring(client.get(f"/id/{case.identifier}/").text)
    assert page.get_element_by_id("citation-text").text == (
        '臺灣省議會，〈甲</script><b>"案"〉（1991-04-08），《臺灣省議會第九屆第三次定期大會議事錄》，第1冊，頁9-12，'
        f"臺灣省諮議會藏，典藏號：{case.identifier}。{link}（{access.today()}瀏覽）。"
    )
    assert page.get_element_by_id("citation-link").text == link
    assert page.xpath("//meta[@name='DC.title']/@content") == [title]
    assert page.xpath("//meta[@name='DC.type']/@content") == ["議事錄：案", "型式：文字"]
    data = json.loads(page.xpath("//script[@type='application/ld+json']")[0].text)
    assert (data["name"], data["url"], data["mentions"][0]["name"]) == (title, link, "甲虛構")
    assert client.get(page.xpath("//a[contains(@href, '.ris')]/@href")[0]).status_code == 200


def test_ris_keeps_each_value_on_its_line(client):
    case = make_case(summary="甲\r\nER  - \n乙", date_start="1991-04-00", first_page=9, identifier="甲/1.ris")
    response = client.get("/metadata/records/%E7%94%B2%2F1.ris.ris")
    lines = response.text.split("\r\n")
    assert lines[:2] + lines[-2:] == ["TY  - GOVDOC", "TI  - 甲 ER - 乙", "ER  - ", ""]
    assert {"PY  - 1991", "DA  - 1991/04//", "SP  - 9", f"AN  - {case.identifier}"} < set(lines)
    assert response["Content-Disposition"].startswith("attachment")


def test_a_hidden_record_gives_no_metadata_even_to_staff(client):
    case = make_case(secrecy=Secrecy.SECRET)
    client.force_login(make_user("審核人員"))
    page = client.get(f"/id/{case.identifier}/").text
    assert case.summary in page and "DC.title" not in page and "citation-text" not in page
    for suffix in ("ris", "xml"):
        assert client.get(f"/metadata/records/{case.identifier}.{suffix}").status_code == 404


def test_the_paged_sitemap_lists_all_that_is_public_and_nothing_else(client, monkeypatch):
    monkeypatch.setattr(sitemaps, "PAGE_SIZE", 3)
    shown = [make_case(member=["甲虛構"]) for _count in range(4)]
    for _count in range(6):
        make_case("003/10", member=["乙範例"])
    make_level("003/10").unpublish()

    def links(address):
        return texts(etree.fromstring(client.get(address.removeprefix(SITE)).content), "loc")

    found = [links(address) for address in links("/sitemap.xml")]
    assert all(1 <= len(page) <= 3 for page in found)
    paths = [link.removeprefix(SITE) for page in found for link in page]
    assert [path for path in paths if path.startswith(("/id/", "/0", "/names/"))] == [
        *("/003/", "/003/09/", "/003/09/03OA/"),
        *(f"/id/{case.identifier}/" for case in shown),
        f"/names/{Entry.objects.get(name='甲虛構').pk}/",
    ]
    assert client.get("/sitemap-records-999.xml").status_code == 404


def test_robots_may_read_records_and_find_the_sitemap(client):
    rules = RobotFileParser()
    rules.parse(client.get("/robots.txt").text.splitlines())
    assert rules.site_maps() == [f"{SITE}/sitemap.xml"]
    assert [rules.can_fetch("*", path) for path in ("/id/x/", "/003/", "/admin/")] == [True, True, False]
