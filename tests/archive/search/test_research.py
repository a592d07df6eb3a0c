"""What goes on from a search or a record: suggestions, the trail, similar records, trends and 綴詞."""

import pytest
from django.urls import reverse

from archive.models import Segment
from archive.search import trail, views
from tests.support.factories import make_case, make_tape
from tests.support.pages import links, listed, read, text_of
from tests.support.reviewing import card, signed_in, stored
from tests.support.workbooks import downloaded, records_in

pytestmark = pytest.mark.django_db

BRIDGE = "建請整修晨曦區彩虹大橋橋面，以維行車安全案。"


def test_typing_suggests_public_names_agencies_and_subjects(client):
    make_case(member=["林雲朵"], agency=["雲朵市政府"], tags=["雲朵", "臺鐵"])
    make_case(member=["林雲朵"])
    make_case(member=["陳雲朵"], tags=["雲朵密"], live=False)
    make_case(member=["孫雲朵"], tags=["孫雲朵案"], masked_text="孫雲朵")

    def suggested(text):
        return client.get("/search/suggestions/", {"q": text}).json()["items"]

    found = suggested("雲朵")
    assert [(one["label"], one["count"]) for one in found] == [("雲朵", 1), ("雲朵市政府", 1), ("林雲朵", 2)]
    for one in found:
        assert len(listed(read(client, "/search/", **{one["parameter"]: one["value"]}))) == one["count"]
    assert [one["label"] for one in suggested("台")] == ["臺鐵"]
    assert suggested("") == suggested("\u200b") == suggested("%") == suggested("雲" * 500) == []


def test_a_record_opened_from_a_search_is_marked_and_leads_on_and_back(client, monkeypatch):
    for module in (views, trail):
        monkeypatch.setattr(module, "PAGE_SIZE", 2)
    for number in range(3):
        make_case(summary=f"{number}<b>臺南&案", full_text="往台南", tags=["台南"])
    page = read(
        client,
        links(read(client, "/search/", q="台南 amp OR 案 -主題", sort="meeting").get_element_by_id("hit-1"))[0][1],
    )
    assert [mark.text for mark in page.iter("mark")] == ["臺南", "案", "台南", "台南"]
    assert text_of(page.find(".//h1")) == "0<b>臺南&案"
    for _step in range(2):
        page = read(client, dict(links(page.find_class("trail")[0]))["下一筆結果"])
    ways = dict(links(page.find_class("trail")[0]))
    assert "第 3 筆，共 3 筆" in text_of(page) and list(ways) == ["回到檢索結果", "上一筆結果"]
    assert listed(read(client, ways["回到檢索結果"].removesuffix("#hit-3"))) == ["2<b>臺南&案"]


def test_a_record_opens_whatever_its_address_says_of_a_search(client):
    address = f"/id/{make_case().identifier}/"
    assert not read(client, address).find_class("trail") and read(client, address).find_class("no-files")
    for search, hit in (("from=x", "1"), ("q=無此字", "x"), ("a=1&" * 2000, "9" * 30), ("q=%00%ff", "-1"), ("", "")):
        read(client, address, search=search, hit=hit)


def test_similar_records_are_public_alike_and_in_order(client):
    record = make_case(summary=BRIDGE)
    closer = make_case(summary="建請整修晨曦區彩虹大橋橋墩，以維行車安全案。")
    close = make_tape(segments=[Segment(("林雲朵",), 0, 9, topic="晨曦區彩虹大橋橋面整修與行車安全")])
    make_case(summary="建請增設幼兒園案。")
    make_case(summary=BRIDGE, live=False)
    make_case(summary=BRIDGE, masked_text="整修晨曦區彩虹大橋橋面，以維行車安全")
    items = client.get(f"/api/v1/records/{record.identifier}/similar/").json()["items"]
    assert [item["identifier"] for item in items] == [closer.identifier, close.identifier]
    (address,) = read(client, f"/id/{record.identifier}/").xpath("//a[@data-similar]/@href")
    assert listed(read(client, address))[0] == closer.summary
    assert client.get(f"/api/v1/records/{make_tape().identifier}/similar/").json() == {"items": []}


def test_staff_link_a_suggested_twin_with_one_click(client, reviewer, cataloguer):
    record = make_case(summary=BRIDGE)
    twin = make_case(summary=BRIDGE.replace("建請", "請"), case_type="gazette")
    make_case("003/10/01OA", summary=BRIDGE, case_type="gazette")
    make_case(summary="建請增設幼兒園，以維安全案。", case_type="gazette")
    similar = f"/similar/{record.identifier}/"

    def buttons(who):
        return read(who, similar).xpath("//main//button/@value")

    assert buttons(client) == buttons(signed_in("審核人員", fonds="001")) == []
    assert buttons(cataloguer) == buttons(reviewer) == [twin.identifier]
    reviewer.post(reverse("relate_records", args=[record.pk]), {"identifier": twin.identifier})
    assert record.identifier in client.get(f"/id/{twin.identifier}/").text and buttons(reviewer) == []


def test_staff_choose_a_related_record_by_searching(cataloguer):
    record, draft = make_case(), make_case(summary="水庫草稿", live=False)
    elsewhere = make_case("001/01/01OA", summary="水庫公開")
    hidden = make_case("001/01/01OA", summary="水庫密件", secrecy="confidential")
    make_case("001/01/01OA", summary="水庫遮蔽", masked_text="水庫")
    staff, address = signed_in("建檔人員", fonds="003"), reverse("relate_records", args=[record.pk])
    assert listed(read(staff, address, q="水庫")) == [draft.summary, elsewhere.summary]
    offered = staff.get(reverse("entry_related", args=[card(record).level_id]), {"search": "水庫"}).json()["items"]
    assert [item["identifier"] for item in offered] == [draft.identifier, elsewhere.identifier]
    assert staff.get(reverse("relate_records", args=[elsewhere.pk])).status_code == 404

    for refused in (hidden.identifier, record.identifier, ""):
        staff.post(address, {"identifier": refused})
    assert not card(record).has_pending_edit
    assert "審核通過後" in staff.post(address, {"identifier": elsewhere.identifier}, follow=True).text
    assert card(record).review == "submitted" and stored(record).parts.relations == ()


def test_trends_count_each_word_by_year(client):
    for summary, date in (("淹水", "1990"), ("淹水與道路", "1990"), ("公園", "1990"), ("積水", "1992"), ("淹水", "")):
        make_case(summary=summary, date_start=date and f"{date}-01-01")
    make_case(summary="淹水", date_start="1991-01-01", live=False)
    words = {"word": ["淹水 OR 積水", "道路", ""]}
    page = read(client, "/trends/", **words, measure="share")
    assert [[text_of(cell) for cell in row[1:]] for row in page.xpath("//tbody/tr")] == [
        ["2 (66.67%)", "1 (33.33%)", "3"],
        ["1 (100.00%)", "0 (0.00%)", "1"],
        ["1 (100.00%)", "0 (0.00%)", "1"],
    ]
    for count, address in links(page, "//tbody//a"):
        assert len(listed(read(client, address))) == int(count)
    assert len(page.xpath("//polyline")) == 2
    for file_format in ("csv", "xlsx", "ods"):
        rows = records_in(downloaded(client.get(f"/downloads/trends.{file_format}", words)), file_format)
        assert list(rows[0].values()) == ["1990", "民國79年", "3", "2", "66.67", "1", "33.33"]
    assert read(client, "/trends/", word="無此字").xpath("//polyline")
    assert "查無" in text_of(read(client, "/trends/", word="淹水", type="tape").find_class("empty")[0])
    assert client.get("/trends/", {"word": list("一二三四五六")}).status_code == 400


def test_affixes_count_the_characters_beside_a_word_in_what_may_be_matched(client):
    make_case(summary="改善排水溝與排水溝、區域排水", tags=["排水"], full_text="密排水密", jpg_restriction="closed")
    make_case(summary="排水溝改善排水，", date_start="1990-01-01")
    make_case(summary="王排水先生", masked_text="王\n先生")
    make_case(summary="隱排水隱", live=False)

    def sides(**params):
        page = read(client, "/search/affixes/", **params)
        return [
            [[text_of(cell) for cell in row] for row in side.xpath(".//tbody/tr")]
            for side in page.find_class("section")
        ]

    assert sides(q="排水") == [
        [["善排水", "2", "2"], ["域排水", "1", "1"], ["與排水", "1", "1"]],
        [["排水溝", "3", "2"]],
    ]
    assert sides(q="改善 排水", word="排水", year=1990) == [[["善排水", "1", "1"]], [["排水溝", "1", "1"]]]
    assert len(listed(read(client, links(read(client, "/search/affixes/", q="排水"), "//tbody//a")[0][1]))) == 2
    assert sides() == sides(q="-排水") == []
