import pytest
from django.http import QueryDict
from django.utils.http import urlencode
from hypothesis import given, settings
from hypothesis import strategies as st

from archive.search.offers import offers_for
from tests.support.factories import make_case
from tests.support.pages import links, listed, read, text_of
from tests.support.reviewing import edit, signed_in
from tests.support.searching import finder_for, offers

pytestmark = pytest.mark.django_db


@pytest.fixture
def catalogue():
    make_case(summary="請改善晨曦區中山路淹水案。", member=["林雲朵"], date_start="1991-04-08")
    make_case("003/10/02EA", summary="請拓寬台17線，訂定防洪計畫案。", member=["陳晨曦"], date_start="1995-01-01")
    make_case(summary="請防治登革熱計畫案。", document_numbers="雲議字第 12345號")
    make_case(summary="臺十七線積水改善計劃案。")


def test_ordinary_queries_lead_to_what_was_meant(catalogue):
    for typed, meant in {
        "晨曦區淹水": "q=晨曦區 淹水",
        "林雲朵中山路淹水": "q=林雲朵 中山路淹水",
        "淹水，晨曦": "q=淹水 晨曦",
        "淹水 and 晨曦": "q=淹水 晨曦",
        "淹水 或 積水": "q=淹水 OR 積水",
        "改善 NOT 積水": "q=改善 -積水",
        "「淹水」": "q=淹水",
        "民國八十年淹水": "q=淹水&year=1991",
        "80/4/8": "from=1991-04-08&to=1991-04-08",
        "台灣省議會第十屆第2次臨時會": "fonds=003&term=10&session=02EA",
        "林雲躲": "q=林雲朵",
        "登格熱": "q=登革熱",
        "革登熱": "q=登革熱",
        "林雲躲淹水": "q=林雲朵 淹水",
        "煙水 晨西區": "q=淹水 晨曦區",
        "雲議字第12345號": "q=雲議字第 12345號",
        "台17線": "q=台十七線",
        "臺十七線": "q=臺17線",
        "計劃": "q=計畫",
    }.items():
        assert offers(typed)[:1] == [meant], typed
    assert offers(in_member="林雲躲", type="proceedings") == ["in_member=林雲朵&type=proceedings"]
    assert offers("淹水") == offers('"登格熱"') == offers("鬱鬱蔥蔥") == []


def test_the_page_shows_the_best_reading_and_the_api_counts_what_was_typed(catalogue, client):
    page = read(client, "/search/?q=登格熱")
    assert listed(page) == ["請防治登革熱計畫案。"]
    assert text_of(page.find_class("instead")[0]) == "查無「登格熱」。以下是改查「登革熱」的結果。"
    assert page.xpath("//input[@name='q']/@value") == ["登格熱"]

    page = read(client, "/search/?q=計劃")
    assert len(listed(page)) == 1 and not page.find_class("instead")
    assert [text for text, _url in links(page.find_class("offers")[0])] == ["另有 2 筆寫作計畫"]

    page = read(client, "/search/?q=淹水 登革熱")
    assert listed(page) == [] and len(links(page.find_class("offers")[0])) == 2

    body = client.get("/api/v1/records/?q=登格熱").json()
    (offer,) = body["suggestions"]
    assert (body["count"], offer["label"], offer["count"]) == (0, "登革熱", 1)
    assert client.get(offer["url"]).json()["count"] == 1


def test_no_offer_comes_from_text_that_the_visitor_may_not_match(client):
    edit(make_case(summary="甲案"), None, summary="登革熱")
    make_case(summary="登革熱", live=False)
    make_case(summary="登革熱", secrecy="confidential")
    make_case(full_text="登革熱", jpg_restriction="closed")
    make_case(summary="乙案", full_text="登革熱", jpg_restriction="readers")
    assert offers("登格熱") == [] and "登革熱" not in client.get("/search/?q=登格熱").text
    assert listed(read(signed_in("閱覽者"), "/search/?q=登格熱")) == ["乙案"]


PIECES = [
    "淹水",
    "計劃",
    "林雲",
    "台",
    "17",
    "0",
    "十",
    "〇",
    "年",
    "月",
    "第",
    "屆",
    "民國",
    "雲朵市議會",
    "㍿",
    "ß",
    "\u200b",
]
PIECES += [" ", " or ", " NOT ", " OR ", "-", '"', "「", "」", "、", "/", "|", "80/4/8", "次定期會", "路", "长"]


def test_every_offer_for_any_text_has_the_hits_that_it_says(catalogue):
    @settings(max_examples=60)
    @given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join))
    def check(text):
        for offer in offers_for(QueryDict(urlencode({"q": text})), finder_for(text)):
            assert offer.count == len(finder_for(**dict(offer.params.lists())).hits) > 0

    check()
