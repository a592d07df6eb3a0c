import datetime

import pytest
from wagtail.models import PageViewRestriction

from archive.browse import level_page
from archive.browse.dates import roc_years
from archive.models import Level, Secrecy, Term
from tests.support.factories import make_case, make_file_item, make_fonds, make_level, make_tape, make_user
from tests.support.pages import field, links, listed, queries_for, text_of

LATER = datetime.date(2999, 1, 1)


def sublevels(page):
    return [
        (text_of(link.find_class("levels__title")[0]), text_of(link.find_class("levels__count")[0]))
        for link in page.xpath(".//ul[@class='levels']//a")
    ]


def meta(council):
    return [text_of(span) for span in council.find_class("meta")[0]]


def test_home_shows_each_council_once_with_its_counts_and_years(visit):
    make_case("001/01/01OA", date_start="1946-05-01")
    make_case("003/09/03OA", date_start="1991-04-00")
    make_tape()
    make_case("005a/01", date_start="1960-00-00")
    make_case("005a/01", date_start="2001-00-00", secrecy=Secrecy.SECRET)

    page = visit("/")

    provincial, local = page.find_class("council")
    assert meta(provincial) == ["3 筆", "1946–1991（民國35–80年）"]
    assert sublevels(provincial) == [("臺灣省參議會", "1 筆"), ("臺灣省議會", "2 筆")]
    assert meta(local) == ["1 筆", "1960（民國49年）"]
    assert [text_of(item) for item in page.find_class("totals")[0]] == ["4 全部公開紀錄", "3 議事錄", "1 錄影帶"]


def test_an_empty_catalogue_says_so(visit):
    assert "目前尚無公開紀錄" in text_of(visit("/"))


def test_siblings_follow_their_codes_whatever_order_they_were_made_in(visit):
    for address in ("01EA", "10OA", "02OA", "00IA", "02OA/10", "02OA/00", "02OA/02"):
        make_case(f"003/09/{address}")
    make_case("003/09/02OA", number=50, summary="第五十案")
    make_case("003/09/02OA", number=9, summary="第九案")

    sessions = [href for _, href in links(visit("/003/09/"), "//ul[@class='levels']//a")]
    session = visit("/003/09/02OA/")

    assert sessions == [f"/003/09/{code}/" for code in ("00IA", "02OA", "10OA", "01EA")]
    assert [title for title, _ in sublevels(session)] == ["預備會議", "第二次會議", "第十次會議"]
    assert listed(session)[1:] == ["第九案", "第五十案"]
    assert [href for _, href in links(session, "//nav[contains(@class, 'neighbours')]/a")] == sessions[::2]


def test_every_level_has_a_page_with_breadcrumbs(visit):
    make_case("003/09/03OA/05")
    item = make_file_item()

    crumbs = visit("/003/09/03OA/05/").find_class("breadcrumbs")[0]

    assert [href for _, href in links(crumbs)] == ["/", "/003/", "/003/09/", "/003/09/03OA/"]
    assert text_of(crumbs).endswith("第五次會議")
    assert sublevels(visit("/003/")) == [("第九屆", "1 筆"), ("未分類檔案", "1 筆")]
    assert listed(visit("/003/files/")) == [item.summary]


@pytest.mark.parametrize("staff", [False, True])
def test_following_next_lists_every_record_once_in_order(visit, client, monkeypatch, staff):
    monkeypatch.setattr(level_page, "PAGE_SIZE", 3)
    make_case("003/09/03OA", summary="下層")
    for number in range(1, 15):
        make_case("003/09", summary=f"案{number}", live=number % 5 > 0)
    if staff:
        client.force_login(make_user("建檔人員"))

    seen, query = [], [""]
    while query:
        page = visit(f"/003/09/{query[0]}")
        seen, query = seen + listed(page), page.xpath("//nav[@class='pagination']//a[@rel='next']/@href")

    assert seen == [f"案{number}" for number in range(1, 15) if staff or number % 5]


@pytest.mark.parametrize("number", ["0", "-1", "x", "9" * 30, "1.5", "", "\0"])
def test_a_page_number_that_makes_no_sense_still_shows_records(visit, number):
    case = make_case()
    assert listed(visit("/003/09/03OA/", page=number)) == [case.summary]


def test_hidden_records_and_closed_levels_leave_no_trace_in_lists_or_counts(visit):
    make_case("003/09", summary="公開案", date_start="1990-00-00")
    make_case("003/09/01OA")
    addresses = ("/", "/003/", "/003/09/", "/003/09/01OA/", "/site-guide/")
    before = [text_of(visit(address)) for address in addresses]

    for fields in ({"live": False}, {"secrecy": Secrecy.CONFIDENTIAL}, {"opens_on": LATER}):
        make_case("003/09", date_start="1950-00-00", **fields)
    make_case("003/09/02OA", date_start="1951-00-00")
    make_case("003/09/01OA/01", live=False)
    make_case("005a/01")
    PageViewRestriction.objects.create(page=make_level("003/09/02OA"), restriction_type="login")
    make_fonds("005a").unpublish()

    assert [text_of(visit(address)) for address in addresses] == before


def test_staff_see_hidden_levels_marked_and_why(visit, client):
    make_case("003/09/03OA")
    term = Term.objects.get(code="09")
    term.opens_on = LATER
    term.save_revision().publish()
    assert client.get("/003/09/03OA/").status_code == 404

    client.force_login(make_user("建檔人員"))

    assert sublevels(visit("/003/")) == [("第九屆 未公開", "0 筆")]
    banner = visit("/003/09/03OA/").find_class("staff-banner")[0]
    assert "第九屆" in text_of(banner)
    assert links(banner) == [("編輯", f"/admin/pages/{make_level().pk}/edit/")]


def test_a_fonds_shows_its_keeper_its_other_names_and_its_description_as_text(visit):
    make_case("002/01")
    make_case("003/01")
    Level.objects.filter(code="003").update(description="<b>沿革</b>")

    page = visit("/003/")

    assert text_of(field(page, "典藏單位")) == "臺灣省諮議會"
    assert links(field(page, "議會其他時期名稱")) == [("臺灣省臨時省議會", "/002/")]
    assert "<b>沿革</b>" in text_of(page)


def test_queries_do_not_grow_with_children(client, db):
    make_case("003/09", member=["林望晴"])
    make_case("003/09/01OA")
    before = [queries_for(client, address) for address in ("/", "/003/", "/003/09/")]

    for number in range(2, 12):
        make_case("003/09", member=[f"議員{number}"], tags=[f"主題{number}"])
        make_case(f"003/{number + 10}")
        make_case(f"003/09/{number:02d}OA")
        make_case(f"0{number + 10}a/01")

    assert [queries_for(client, address) for address in ("/", "/003/", "/003/09/")] == before


def test_a_level_previews_as_edited_and_before_it_is_saved(db, rf):
    make_case()
    request, term = rf.get("/"), Term.objects.get(code="09")
    request.user = make_user("建檔人員")
    term.title, term.description = "改過的屆名", "改過的說明"
    fonds = make_fonds()
    new = Term(code="11", title="第十一屆", path=f"{fonds.path}ZZZZ", depth=4, url_path=f"{fonds.url_path}11/")

    edited, unsaved = (page.serve_preview(request, "").content.decode() for page in (term, new))

    assert all(text in edited for text in ("改過的屆名", "改過的說明", "第三次定期大會"))
    assert "第十一屆" in unsaved and 'href="/003/"' in unsaved


@pytest.mark.parametrize(
    "span, words",
    [((1991, 1991), "民國80年"), ((1912, 1946), "民國元–35年"), ((1910, 1946), "民國前2年–民國35年"), (None, "")],
)
def test_years_of_the_republic(span, words):
    assert roc_years(span) == words
