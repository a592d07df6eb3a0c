import lxml.html
import pytest
from django.urls import reverse

from archive.catalogue import identifiers
from archive.models import Related, Segment
from archive.search import views
from authority.merging import merge
from tests.support.factories import make_case, make_level, make_tape
from tests.support.pages import links, listed, queries_for, read, text_of
from tests.support.reviewing import edit, signed_in
from tests.support.searching import entry_of

pytestmark = pytest.mark.django_db


def marked(page):
    return [mark.text for mark in page.iter("mark")]


def test_hits_are_marked_as_written_with_a_snippet_of_the_full_text(client):
    make_case(summary="往臺南<b>案", full_text="前" * 500 + "抵達台南車站" + "後" * 500, tags=["臺南市", "其他"])
    page = read(client, q="台南")
    assert listed(page) == ["往臺南<b>案"]
    assert marked(page) == ["臺南", "台南", "臺南"]
    snippet = text_of(page.xpath("//dt[. = '全文']/following-sibling::dd")[0])
    assert snippet.startswith("…前") and snippet.endswith("後…") and len(snippet) < 130


def test_a_tape_has_its_brief_display_and_opens_at_the_matching_segment(client):
    case, draft = make_case(), make_case(live=False)
    segments = [Segment(("林雲朵",), 0, 60, topic="水庫"), Segment(("陳晨曦",), 60, 120, topic="水庫與隧道")]
    relations = [Related(case.identifier, "公報"), draft.identifier]
    tape = make_tape(segments=segments, official=["孫晚霞"], summary="問政", length=3600, relations=relations)
    merge(entry_of(make_case(member=["陳曙光"])), [entry_of(tape, 1)])

    def opens_at(**params):
        return links(read(client, type="tape", **params).find_class("records__title")[0])[0][1].partition("#")[2]

    assert opens_at(q="水庫") == "segment-1"
    assert opens_at(q="水庫 隧道") == opens_at(q="陳曙光") == opens_at(in_member="晨曦") == "segment-2"
    assert opens_at(person=entry_of(tape, 1)) == "segment-2"
    assert opens_at(q="孫晚霞") == ""
    hit = text_of(read(client, type="tape").find_class("records")[0])
    for words in ("錄影帶", "第八屆", "第五次會議", "民政", "孫晚霞", "問政", "01:00:00", "00:01:00", case.identifier):
        assert words in hit
    assert draft.identifier not in hit


def test_a_whole_identifier_goes_to_its_record(client):
    record = make_case()
    old = record.identifier
    for typed in (old, f" {old.lower()} ", old.replace("OA", "0A"), old.replace("0", "０")):
        assert client.get("/search/", {"q": typed}).url == f"/id/{old}/"
    identifiers.renumber(record, "N/1")
    assert client.get("/search/", {"q": old}).url == "/id/N%2F1/"
    assert listed(read(client, q=old[:-1])) == [record.summary]


def test_filters_are_chosen_and_removed_one_by_one(client):
    make_case(summary="甲案", tags=["路 & 橋"], date_start="1990-01-01")
    make_case(summary="乙案", tags=["路 & 橋"], date_start="1992-01-01")
    make_case(summary="丙案", date_start="1990-01-01")

    def follow(page, part, words):
        (address,) = [href for text, href in links(page.find_class(part)[0]) if words in text]
        return read(client, address)

    page = follow(read(client, q="案", sort="date"), "facets", "路 & 橋 2")
    page = follow(page, "years", "1990")
    assert listed(page) == ["甲案"]
    assert listed(follow(page, "chips", "1990")) == ["甲案", "乙案"]
    assert listed(follow(page, "chips", "路 & 橋")) == ["甲案", "丙案"]


def test_every_page_can_be_reached_at_a_fixed_cost(client, monkeypatch):
    make_case(summary="案0", member=["林雲朵"], tags=["路"])
    few = queries_for(client, "/search/?q=案")
    for number in range(1, 7):
        make_case(summary=f"案{number}", member=[f"林{'一二三四五六七'[number]}朵"], tags=[str(number)])
    assert queries_for(client, "/search/?q=案") == few
    monkeypatch.setattr(views, "PAGE_SIZE", 3)
    titles = [title for number in (1, 2, 3) for title in listed(read(client, q="案", sort="meeting", page=number))]
    assert titles == [f"案{number}" for number in range(7)]
    assert listed(read(client, page="9" * 30)) == ["案6"]


def test_a_level_page_searches_within_itself(client):
    make_case("003/09/03OA", summary="甲水庫")
    make_case("003/10/01OA", summary="乙水庫")
    (form,) = read(client, "/003/09/").xpath("//form[@role='search']")
    assert form.action == reverse("search")
    assert listed(read(client, form.action, **dict(form.form_values()) | {"q": "水庫"})) == ["甲水庫"]


def test_the_advanced_form_keeps_a_search_and_says_what_is_wrong(client):
    make_case(summary="水庫", date_start="1990-01-01")
    level = make_level("003/09").pk
    (form,) = read(client, "/search/advanced/", in_title="水", level=level, term="09").find_class("advanced")
    sent = dict(form.form_values()) | {"submit": "1", "from": "79"}
    assert client.get(form.action, sent).url == f"/search/?in_title=%E6%B0%B4&level={level}&term=09&from=79"
    refused = client.get(form.action, sent | {"to": "1990-02-30"})
    assert refused.status_code == 400 and "結束日期" in refused.text and 'value="1990-02-30"' in refused.text


@pytest.mark.parametrize("address", ["/search/", "/search/advanced/", "/api/v1/records/", "/api/v1/names/"])
def test_bad_input_is_text_or_gets_a_message(client, address):
    make_case(member=["林雲朵"])
    for text in (
        "",
        '"',
        '""',
        "'",
        "%",
        "_",
        "*",
        "\\",
        "\0",
        "-",
        "OR",
        "AND NOT (",
        "<script>x</script>",
        "²",
        "\uffff",
    ):
        response = client.get(address, {"q": text})
        assert response.status_code == 200, text
        assert "<script>x" not in response.text or "api" in address
    for text in ("路" * 1001, "路 " * 51):
        response = client.get(address, {"q": text})
        assert response.status_code == 400 and "最多" in response.text
    names = (
        "type level fonds term session sitting interpellation class person tag year from to sort page all cursor limit"
    )
    for name in names.split():
        for text in ("\0x", "9" * 30, "²", "-1", "0"):
            assert client.get(address, {name: text}).status_code in (200, 400), (name, text)


def admin_titles(client, name, **params):
    response = client.get(reverse(name), params)
    assert response.status_code == 200
    return [text_of(link) for link in lxml.html.fromstring(response.text).xpath("//td//*[@class='title-wrapper']/a")]


@pytest.mark.parametrize("view", ["wagtailadmin_pages:search", "wagtailadmin_choose_page_search"])
def test_staff_find_drafts_and_pending_edits_in_their_own_fonds(view):
    live = make_case(summary="臺南水庫 地點:東區")
    draft = make_case(summary="台南隧道", member=["林雲朵"], live=False)
    make_case("902/01", summary="臺南他館")
    staff = signed_in("建檔人員", fonds="003")
    assert sorted(admin_titles(staff, view, q="台南")) == [draft.title, live.title]
    assert (
        admin_titles(staff, view, q="雲朵 -水庫 南") == admin_titles(staff, view, q=draft.identifier) == [draft.title]
    )
    assert admin_titles(staff, view, q=live.summary) == [live.title]
    assert admin_titles(staff, view, q="九屆") == ["第九屆"]
    assert admin_titles(staff, view, q="路 " * 51) == []
    edit(live, staff.user, full_text="待審文字")
    assert admin_titles(staff, view, q="待審") == [live.title]


def test_an_administrator_finds_the_home_page():
    assert "議事史料庫" in admin_titles(signed_in("系統管理人員"), "wagtailadmin_pages:search", q="史料")


def test_the_admin_search_filters_sorts_and_explains():
    make_case(summary="乙水庫")
    make_case(summary="丁水庫", live=False)
    staff, view = signed_in("建檔人員"), "wagtailadmin_pages:search"
    assert admin_titles(staff, view, q="水庫", ordering="title") == ["丁水庫", "乙水庫"]
    assert admin_titles(staff, view, q="水庫 live:no") == ["丁水庫"]
    assert admin_titles(staff, view, q="水庫", content_type="archive.tape") == []
    assert "最多 50" in staff.get(reverse(view), {"q": "路 " * 51}).text
