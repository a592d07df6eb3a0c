"""Roles, availability, undated records and the order of hits."""

import pytest

from archive.access import Viewer
from archive.access.availability import viewable
from archive.access.gate import Allowance, allowance
from archive.catalogue.spans import spans_of
from archive.catalogue.tree import tree
from archive.media.holdings import leaves_of
from archive.models import Scan, Segment, StoredFile, Video
from authority.merging import merge
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.pages import links, listed, read, text_of
from tests.support.reviewing import signed_in
from tests.support.searching import entry_of, found, pks, ranked

pytestmark = pytest.mark.django_db


def test_a_role_narrows_a_person_however_the_search_names_them():
    cases = {role: make_case(**{role: ["林雲朵"]}) for role in ("member", "cosigner", "chair", "attendee")}
    cases["official"] = make_tape(official=["林雲朵"])
    both = make_case(member=["陳晨曦"], cosigner=["林雲朵"], agency=["雲朵市政府"])
    person = entry_of(cases["member"])
    assert found(person=person) == found(role="member") == pks(both, *cases.values())
    for role, case in cases.items():
        expected = pks(case, both) if role == "cosigner" else pks(case)
        assert found(person=person, role=role) == found("林雲朵", role=role) == expected
        assert found(in_name="雲朵", role=role) == expected, role
    assert found(in_member="林雲朵", role=["member", "chair"]) == pks(cases["member"], cases["chair"])
    assert found("雲朵市政府 陳晨曦", role="member") == pks(both)


def test_people_are_listed_by_role_and_every_link_gives_its_count(client):
    first = make_case(member=["林雲朵", "林彩雲"], cosigner=["陳晨曦"])
    make_case(member=["陳晨曦"], cosigner=["林雲朵"])
    make_case(member=["林彩雲"])
    merge(entry_of(first), [entry_of(first, 1)])
    page = read(client)
    names = [panel.get("id") for panel in page.find_class("facet")]
    assert names.index("facet-member") < names.index("facet-cosigner") < names.index("facet-person")
    assert [text for text, _url in links(page.get_element_by_id("facet-member"))] == ["林雲朵 2", "陳晨曦 1"]
    chosen = read(client, person=entry_of(first))
    assert [text[-1] for text, _url in links(chosen.get_element_by_id("facet-role"))] == ["2", "1"]
    for shown in (page, chosen, read(client, role="cosigner")):
        for text, url in links(shown, "//*[@class='facet']//a[contains(@href, 'role=')]"):
            assert len(listed(read(client, url))) == int(text.split()[-1]), url
    by_role = client.get("/api/v1/records/").json()["people_by_role"]
    assert {role: [one["count"] for one in people] for role, people in by_role.items()} == {
        "member": [2, 1],
        "cosigner": [1, 1],
    }


@pytest.mark.parametrize("name", ["role", "available", "dated"])
def test_an_unknown_value_is_refused_with_the_choices(client, name):
    assert client.get("/search/", {name: "x"}).status_code == 400
    assert client.get("/api/v1/records/", {name: "x"}).status_code == 400


def master():
    return StoredFile.objects.get_or_create(path="p", sha256="s", size=1, media_type="image/tiff")[0]


def scan(record, *pages, state="ready"):
    book = spans_of(record, tree().place_of(record))[0].book
    for page in pages:
        Scan.objects.create(**book._asdict(), page=page, master=master(), state=state)
    return record


def test_only_files_that_the_visitor_may_view_count_as_available(client):
    def case(first, last, *pages, state="ready", **fields):
        return scan(make_case(first_page=first, last_page=last, **fields), *pages, state=state)

    plain, watermarked = case(1, 1, 1), case(2, 2, 2, jpg_restriction="no_print")
    for_readers = case(3, 3, 3, jpg_restriction="readers")
    case(4, 4, 4, jpg_restriction="closed")
    case(5, 5, 5, state="waiting")
    case(6, 6)
    shares_its_only_page, has_another_page = case(7, 7, 7), case(7, 8, 8)
    case(7, 7, secrecy="confidential")
    case(9, None, jpg_restriction="closed", live=False)
    behind_an_open_end = case(10, 10, 10, live=False)
    item = scan(make_file_item(), 1)
    tapes = [make_tape(video_restriction=rule) for rule in ("open", "closed", "open")]
    for tape in tapes[:2]:
        Video.objects.create(tape=tape, master=master(), state="ready")

    assert found(available="scans") == pks(plain, watermarked, has_another_page, item)
    assert found(available="video") == pks(tapes[0])
    assert len(found(available=["scans", "video"])) == 5
    records = [plain, watermarked, for_readers, shares_its_only_page, has_another_page, behind_an_open_end, item]
    for viewer in (Viewer(), Viewer(is_reader=True)):
        by_the_gate = [
            r for r in records if any(allowance(viewer, a.jpg) >= Allowance.VIEW for a in leaves_of(r, tree()))
        ]
        assert viewable("scans", list(pks(*records)), viewer, tree()) == pks(*by_the_gate)

    page = read(client)
    assert len(page.find_class("badge--open")) == 5
    assert [text[-1] for text, _url in links(page.get_element_by_id("facet-available"))] == ["4", "1"]
    assert len(listed(read(signed_in("閱覽者"), available="scans"))) == 5


def test_a_date_filter_says_how_many_undated_records_it_left_out(client):
    make_case(summary="甲橋", date_start="1990-01-01")
    make_case(summary="乙橋", date_start="1995-01-01")
    make_case(summary="丙橋")
    make_case(summary="丁路")
    make_case(summary="戊橋", live=False)
    for dates in ({"year": 1990}, {"from": 1991}, {"to": 1991}, {"year": 2001}):
        assert client.get("/api/v1/records/", {"q": "橋", **dates}).json()["undated"] == 1
        (notice,) = read(client, q="橋", **dates).find_class("left-out")
        assert "1 筆" in text_of(notice)
        assert listed(read(client, links(notice)[0][1])) == ["丙橋"]
    assert client.get("/api/v1/records/", {"q": "橋"}).json()["undated"] == 0


def test_a_whole_number_in_a_title_ranks_first():
    others = [
        make_case(summary="1130206函"),
        make_case(summary="02061、02062號"),
        make_case(summary="案", identifier="0206-0206", document_numbers="0206"),
    ]
    quake = make_case(summary="請儘速修復0206地震受損的橋梁與道路，" + "以維護居民安全" * 20)
    assert ranked("0206")[0] == quake.pk and found("0206") == pks(quake, *others)


def test_a_title_ranks_above_a_tapes_other_text():
    segments = [Segment(("林雲朵",), start, start + 1, topic="水庫") for start in range(0, 60, 2)]
    tape = make_tape(summary="水庫，水庫，水庫", segments=segments, tags=["水庫"])
    case = make_case(summary="請疏濬水庫，" + "以維護居民安全" * 20)
    assert ranked("水庫") == [case.pk, tape.pk]
