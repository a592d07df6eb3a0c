import datetime
import re

import pytest
from openpyxl import load_workbook
from wagtail.models import PageViewRestriction

from archive.catalogue.addresses import permanent_url, record_url
from archive.catalogue.loading import load_records
from archive.catalogue.raw_queries import whole_record
from archive.catalogue.tree import tree
from archive.fields import Group, fields_of
from archive.ingest.importer import Options, Source, import_files
from archive.models import Card, Case, OldIdentifier, Related, Secrecy, Segment
from authority import merging
from authority.models import Entry
from codetables.book import codebook
from tests.support.factories import make_case, make_file_item, make_level, make_tape, make_user
from tests.support.pages import field, links, queries_for, text_of

LATER, EARLIER = datetime.date(2999, 1, 1), datetime.date(2000, 1, 1)
HIDDEN = [{"live": False}, {"secrecy": Secrecy.SECRET}, {"opens_on": LATER}, {"closes_on": EARLIER}]


def url(record):
    return record_url(record, tree())


def merge(keep, other):
    survivor = Entry.objects.get(name=keep)
    merging.merge(survivor.pk, [Entry.objects.get(name=other).pk])
    return survivor


def test_every_field_of_the_standards_examples_shows(visit, shared):
    books = sorted((shared / "data" / "examples").glob("*.xlsx"))
    import_files([Source(book.name, book) for book in books], Options(publish=True, add_codes=True))
    records = load_records(Card.objects.all())
    pages = [text_of(visit(url(record)).find(".//main")) for record in records]
    assert len(records) == 4

    for record, text in zip(records, pages, strict=True):
        for item in fields_of(record):
            if item.public and item.key != "segments" and item.group != Group.RELATIONS:
                for value in item.values(record, tree().place_of(record), codebook()):
                    assert value in text, (record.identifier, item.header)

    # The same from the other side: each word of each cell, but for those that the importer respells.
    respelled = {"屆別", "大會別", "會次別", "質詢別", "影帶編號", "入藏時間", "影像格式", "關聯號"}
    for book in books:
        header, *rows = load_workbook(book).active.values
        for row in rows:
            cells = [str(cell) for name, cell in zip(header, row, strict=True) if cell and name not in respelled]
            words = [word for cell in cells for word in re.split(r"[\s、,-]+|\d\.", cell)]
            assert any(all(word in text for word in words) for text in pages), row[:4]


def test_dates_show_to_their_precision_with_the_year_of_the_republic(visit):
    page = visit(url(make_case(date_start="1973-04-00", date_end="1973-05-02", acquired_on="1992-00-00")))

    assert [text_of(value.getparent()) for value in page.xpath("//dd/time")] == [
        "1973-04（民國62年4月）",
        "1973-05-02（民國62年5月2日）",
        "1992（民國81年）",
    ]


def test_a_long_summary_is_cut_in_the_heading_and_whole_below(visit):
    page = visit(url(make_case(summary="長" * 600 + "尾")))

    assert len(text_of(page.find(".//h1"))) == 200
    assert text_of(field(page, "案由")) == "長" * 600 + "尾"


def test_names_link_to_the_surviving_entry_once_and_petitioners_are_plain(visit):
    case = make_case(member=["周秋齊", "林望晴", "周秋霽"], petitioners="王小民", tags=["水利 & 防洪"])
    survivor = merge("周秋霽", "周秋齊")

    page = visit(url(case))

    other = Entry.objects.get(name="林望晴")
    assert links(field(page, "議員")) == [("周秋齊", f"/names/{survivor.pk}/"), ("林望晴", f"/names/{other.pk}/")]
    assert (text_of(field(page, "請願人")), links(field(page, "請願人"))) == ("王小民", [])
    assert links(field(page, "主題"))[0][1] == "/search/?tag=%E6%B0%B4%E5%88%A9%20%26%20%E9%98%B2%E6%B4%AA"


def test_each_class_links_to_its_records(visit):
    item = next(item for item in codebook().classes.values() if item.name == "議員報告案")

    page = visit(url(make_case(classification_id=item.pk)))

    assert links(field(page, "目")) == [("2 議員報告案", f"/search/?class={item.pk}")]
    assert links(field(page, "綱")) == [("4 決議案辦理情形", f"/search/?class={item.parent_id}")]


def test_segments_show_each_person_once_and_nothing_of_a_hidden_tape(visit):
    shown, hidden = make_tape(), make_tape(secrecy=Secrecy.SECRET)
    tape = make_tape(
        segments=[
            Segment(("周秋霽", "周秋齊"), 0, 60, "1986-03-31", "水利", shown.identifier),
            Segment(("林望晴",), 60, 90, continues_on=hidden.identifier),
        ]
    )
    survivor = merge("周秋霽", "周秋齊")

    page = visit(url(tape))

    assert links(page.get_element_by_id("segment-1")) == [
        ("00:00:00–00:01:00", "#segment-1"),
        ("周秋霽", f"/names/{survivor.pk}/"),
        (shown.identifier, url(shown)),
    ]
    assert text_of(page.get_element_by_id("segment-2")) == "00:01:00–00:01:30 林望晴"


@pytest.mark.parametrize(
    "address, is_link",
    [('https://example.org/?a=1&b="2"', True), ("javascript:alert(1)//http://x", False), ("//example.org", False)],
)
def test_only_a_web_address_becomes_a_link(visit, address, is_link):
    value = field(visit(url(make_case(source_url=address))), "資料連結")

    assert text_of(value) == address
    assert links(value) == ([(address, address)] if is_link else [])


def test_markup_in_any_value_stays_text(visit):
    text = '<i id="injected">'
    fields = dict.fromkeys(["summary", "full_text", "notes", "petitioners", "identifier", "shelf"], text)
    case = make_case(**fields, member=[text], tags=[text], relations=[Related("x" + text, text, text)])
    tape = make_tape(segments=[Segment((text,), 0, 9, "", text, "x" + text)], relations=[text])

    for address in (url(case), url(tape), "/003/09/03OA/", url(make_case())):
        page = visit(address)
        assert not page.xpath("//*[@id='injected']")
        assert text in text_of(page)


def test_relations_show_both_ways_and_nothing_of_a_hidden_record(client, visit):
    twin = make_case("003/08", summary="雙生案")
    secret = make_case("003/08", summary="機密案", secrecy=Secrecy.SECRET, identifier="SECRET-1")
    relations = [Related(twin.identifier, "", "同案"), Related("SECRET-1", "密名", "密述"), Related("NO-SUCH-1")]
    case = make_case(relations=relations, summary="本案")
    make_case("003/08", summary="草稿案", live=False, relations=[case.identifier])

    source = client.get(url(case)).content.decode()

    assert f'<a href="{url(twin)}">雙生案</a>' in source and "同案" in source and "NO-SUCH-1" in source
    assert not any(trace in source for trace in (secret.identifier, "機密案", "密名", "密述", "草稿案"))
    assert ("本案", url(case)) in links(visit(url(twin)))


def test_previous_and_next_skip_what_the_visitor_may_not_see(visit, client):
    first, *_hidden, last = [make_case(**fields) for fields in [{}, *HIDDEN, {}]]

    def beside(record):
        page = visit(url(record))
        return [page.xpath(f"//main//a[@rel='{side}']/@href") for side in ("prev", "next")]

    assert beside(first) == [[], [url(last)]]
    assert beside(last) == [[url(first)], []]
    client.force_login(make_user("建檔人員"))
    assert beside(first) == [[], [url(_hidden[0])]]


def test_whatever_is_hidden_gives_the_same_answer_as_a_wrong_address(client, db):
    make_case()
    records = [make_case(**fields) for fields in HIDDEN] + [make_case(), make_case("003/08")]
    PageViewRestriction.objects.create(page=records[-2], restriction_type="password", password="x")
    make_level("003/08").unpublish()
    OldIdentifier.objects.create(identifier="OLD-1", record=records[1])
    addresses = [address for record in records for address in (url(record), tree().url_of(record))]

    def answer(address):
        response = client.get(address)
        return response.status_code, response.content, dict(response.headers)

    wrong = answer("/id/no-such-record/")
    assert wrong[0] == 404
    for address in [*addresses, "/id/OLD-1/", "/003/08/", "/003/77/", "/777/", "/nowhere/", "/id/%00/"]:
        assert answer(address) == wrong, address


@pytest.mark.parametrize("identifier", ["甲字 第1號", "a/../b", "50%?x=1#y", "a+b&c", "/x/", "..", "03OA", "a\\b"])
def test_an_odd_identifier_has_a_working_link(visit, identifier):
    make_file_item(identifier=identifier, summary="怪號件")

    (address,) = visit("/003/files/").xpath("//p[@class='records__title']/a/@href")

    assert "/../" not in address
    assert text_of(visit(address).find(".//h1")) == "怪號件"


def test_an_old_identifier_redirects_for_good(client, db):
    case = make_case()
    OldIdentifier.objects.create(identifier="舊/1", record=case)

    response = client.get(permanent_url("舊/1"))

    assert (response.status_code, response["Location"]) == (301, url(case))


def test_the_public_never_sees_who_catalogued_a_record_or_a_pending_edit(client, db):
    cataloguer = make_user("建檔人員", "hidden-cataloguer")
    case = Case.objects.get(pk=make_case(user=cataloguer).pk)
    case.summary = "尚未核准的案由"
    case.save_revision(user=cataloguer)

    for address in (url(case), "/003/09/03OA/"):
        response = client.get(address)
        assert not any(text in response.text for text in ("hidden-cataloguer", "尚未核准", "/admin/pages/"))
        assert "private" in response["Cache-Control"]

    client.force_login(make_user("審核人員"))
    assert all(text in client.get(url(case)).text for text in ("hidden-cataloguer", "另有尚未發布的修改"))


def test_staff_see_why_a_record_is_hidden_and_a_reader_does_not_see_it(visit, client):
    make_case()
    case = make_case(live=False, opens_on=LATER, member=["只在草稿"])
    client.force_login(make_user("閱覽者"))
    assert client.get(url(case)).status_code == 404

    client.force_login(make_user("建檔人員"))
    page = visit(url(case))

    banner = page.find_class("staff-banner")[0]
    assert len(banner.findall(".//li")) == 2
    assert links(banner) == [("編輯", f"/admin/pages/{case.pk}/edit/")]
    assert links(field(page, "議員")) == []


def test_the_admin_previews_a_pending_edit(client, db):
    user, case = make_user("建檔人員"), Case.objects.get(pk=make_case(member=["林望晴"]).pk)
    case.summary = "預覽中的案由"
    case.save_revision(user=user)
    client.force_login(user)

    response = client.get(f"/admin/pages/{case.pk}/view_draft/")

    assert all(text in response.text for text in ("預覽中的案由", "林望晴", "這是預覽畫面"))
    assert "no-store" in response["Cache-Control"]


def test_a_continued_segment_leads_to_the_first_segment_of_its_member_on_the_next_tape(visit):
    speakers = [("林望晴",), ("周秋霽", "黃雲"), ("黃雲",)]
    following = make_tape(segments=[Segment(members, n, n + 1) for n, members in enumerate(speakers)])
    tape = make_tape(segments=[Segment(("黄雲",), 0, 60, continues_on=following.identifier)])

    row = visit(url(tape)).get_element_by_id("segment-1")

    assert links(row)[-1] == (following.identifier, f"{url(following)}#segment-2")


@pytest.mark.parametrize("secrecy", [Secrecy.ORDINARY, Secrecy.SECRET])
def test_the_permanent_link_shows_once(client, db, secrecy):
    client.force_login(make_user("建檔人員"))

    page = client.get(url(make_case(secrecy=secrecy))).text

    assert page.count('rel="bookmark"') == page.count("永久連結") == 1
    assert "引用連結" not in page


def test_a_record_previews_before_it_is_saved(db, rf):
    request, case = rf.get("/"), Case(summary="還沒存的案", date_start="1991-04-00")
    request.user, case.level_id = make_user("建檔人員"), make_level().pk

    assert "還沒存的案" in case.serve_preview(request, "").text


def test_queries_do_not_grow_with_names_segments_or_relations(client, db):
    def tape(size):
        others = [make_tape("003/07").identifier for _ in range(size)]
        segments = [Segment((f"議員{n}",), n, n + 1, continues_on=other) for n, other in enumerate(others)]
        return make_tape(segments=segments, relations=others, tags=others, official=[f"官員{o}" for o in others])

    few, many = tape(1), tape(12)

    assert queries_for(client, url(many)) == queries_for(client, url(few))


def test_the_page_reads_the_same_record_as_the_bulk_loader(db):
    parts = {"tags": ["乙", "甲"], "relations": [Related("X-2", "名", "述"), "X-1"], "person": ["林望晴", "周秋霽"]}
    make_case(**parts, issues=[3], opens_on=EARLIER, full_text="全文")
    make_tape(**parts, segments=[Segment(("林望晴",), 0, 9)])
    make_file_item(**parts)

    for card in Card.objects.all():
        (expected,), found = load_records([card]), whole_record(card)
        assert (found.parts, found.get_deferred_fields()) == (expected.parts, set())
        for column in expected._meta.concrete_fields:
            assert column.value_to_string(found) == column.value_to_string(expected), column.name
