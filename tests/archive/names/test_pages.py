import datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archive.access import public_names
from archive.models import Secrecy, Segment
from archive.names.pages import index
from archive.names.pages.chart import year_bars
from authority.merging import merge, unmerge
from authority.models import Entry
from tests.support.factories import make_case, make_level, make_tape
from tests.support.names import entry, make_entry
from tests.support.reviewing import stored

pytestmark = pytest.mark.django_db


def page_of(client, name, query=""):
    return client.get(f"/names/{entry(name).pk}/{query}")


def listed(client, query=""):
    return [line.entry.name for line in client.get(f"/names/?{query}").context["lines"]]


def test_a_page_sums_up_the_whole_family_and_counts_each_record_once(client):
    make_case(member=["林望晴"], cosigner=["林望情", "周秋霽", "周秋齊"], date_start="1991-04-00", tags=["水利"])
    make_case(member=["林望情", "周秋齊"], date_start="1993-00-00", tags=["水利", "交通"])
    make_case(chair=["林議長望晴"], member=["高遠嵐"])
    merge(entry("林望晴").pk, [entry("林望情").pk])
    merge(entry("周秋霽").pk, [entry("周秋齊").pk])
    shown = page_of(client, "林望晴").context
    assert [(role, count) for role, _, count in shown["tabs"]] == [
        ("", 3),
        ("chair", 1),
        ("member", 2),
        ("cosigner", 1),
    ]
    assert [(bar.year, bar.records) for bar in shown["bars"]] == [(1991, 1), (1992, 0), (1993, 1)]
    assert (shown["undated"], shown["tags"]) == (1, [("水利", 2), ("交通", 1)])
    assert shown["cosigners"] == [(entry("周秋霽"), 2)]
    assert [variant.name for variant in shown["profile"].variants] == ["林望情"]
    assert len(page_of(client, "林望晴", "?role=chair").context["rows"]) == 1
    assert public_names.public_record_counts([entry("林望情").pk]) == {entry("林望情").pk: 3}
    assert [(line.entry.name, line.records) for line in client.get("/names/?term=003-09").context["lines"]] == [
        ("周秋霽", 2),
        ("林望晴", 3),
        ("高遠嵐", 1),
    ]


def test_the_old_address_redirects_only_while_merged(client):
    make_case(member=["林望晴", "林望情"])
    merge(entry("林望晴").pk, [entry("林望情").pk])
    response = page_of(client, "林望情")
    assert (response.status_code, response.url) == (302, f"/names/{entry('林望晴').pk}/")
    assert listed(client) == listed(client, "q=望情") == ["林望晴"]
    unmerge(entry("林望情").pk)
    assert page_of(client, "林望情").status_code == 200


def test_a_persons_segments_link_to_their_place_on_the_tape(client):
    make_tape(segments=[Segment(("高遠嵐",), 0, 60), Segment(("林望情", "高遠嵐"), 60, 90, topic="灌溉")])
    make_case(member=["林望晴"])
    merge(entry("林望晴").pk, [entry("林望情").pk])
    html = page_of(client, "林望晴", "?role=video").text
    assert "#segment-2" in html and "灌溉" in html and "#segment-1" not in html


def test_an_agency_has_the_records_of_its_officials_and_shows_only_a_public_successor(client):
    make_case(agency=["建設科：科長：江築虹", "建設科"])
    make_case(official=["建設科科長江築虹"])
    make_case(agency=["機密局"], live=False)
    Entry.objects.filter(name="建設科").update(successor=entry("機密局"))
    response = page_of(client, "建設科")
    assert response.context["total"] == 2 and "機密局" not in response.text
    assert [line.records for line in client.get("/names/?term=003-09&kind=agency").context["lines"]] == [2]
    assert public_names.public_record_counts([entry("建設科").pk]) == {entry("建設科").pk: 2}
    make_case(agency=["機密局"])
    assert "機密局" in page_of(client, "建設科").text and "建設科" in page_of(client, "機密局").text


@pytest.mark.parametrize("how", ["draft", "classified", "embargoed", "closed level"])
def test_an_entry_known_only_from_hidden_records_leaves_no_trace(client, how):
    fields = {
        "draft": {"live": False},
        "classified": {"secrecy": next(level for level in Secrecy.values if level != Secrecy.ORDINARY)},
        "embargoed": {"opens_on": datetime.date(2999, 1, 1)},
        "closed level": {"at": "003/09/04OA"},
    }[how]
    make_case(member=["林望晴"])
    make_case(member=["林望晴", "祕隱者", "祕別名"], tags=["祕題"], summary="祕案", date_start="1991-00-00", **fields)
    if how == "closed level":
        stored(make_level("003/09/04OA")).unpublish()
    merge(entry("林望晴").pk, [entry("祕別名").pk])
    assert [page_of(client, name).status_code for name in ("祕隱者", "祕別名")] == [404, 404]
    response = page_of(client, "林望晴")
    assert "祕" not in response.text and (response.context["total"], response.context["bars"]) == (1, [])
    for query in ("", "council=001", "term=003-09"):
        assert listed(client, query) == ["林望晴"]
    assert listed(client, "q=祕") == []
    ids = Entry.objects.values_list("pk", flat=True)
    assert public_names.public_variants(ids) == {entry("林望晴").pk: []}


def test_a_survivor_is_public_through_what_was_merged_into_it(client):
    make_case(member=["林望情"])
    merge(make_entry("林望晴").pk, [entry("林望情").pk])
    assert listed(client) == listed(client, "q=望晴") == ["林望晴"]
    assert page_of(client, "林望晴").context["total"] == 1


def test_the_index_goes_by_council_and_term_and_includes_a_roster(client):
    make_case(member=["林望晴"], agency=["建設局"])
    make_case(at="005a/01/01OA", member=["高遠嵐"])
    make_entry("周秋霽", listed=True, terms=["003-10", "777-01"], variants=["Qiu Ji"])
    make_entry("無憑據", terms=["003-10"])
    assert listed(client, "council=001") == ["周秋霽", "林望晴"]
    assert listed(client, "council=001&kind=agency") == ["建設局"]
    assert listed(client, "term=003-10") == listed(client, "q=qiu ji") == listed(client, "q=周議員秋霽") == ["周秋霽"]
    assert listed(client, "term=005a-01") == ["高遠嵐"]
    assert "臺灣省議會 第十屆" in page_of(client, "周秋霽").text


def test_every_name_is_reached_by_paging(client, monkeypatch):
    monkeypatch.setattr(index, "PER_PAGE", 2)
    make_case(member=["周秋霽", "林望晴", "高遠嵐"])
    assert [listed(client, f"page={number}") for number in (1, 2)] == [["周秋霽", "林望晴"], ["高遠嵐"]]
    assert [client.get(f"/names/?page={number}").context["next"] for number in (1, 2)] == [2, 0]


def test_odd_addresses_and_names_are_harmless(client):
    make_case(member=["林望晴"])
    marked = make_entry("<b>粗體</b>", listed=True, note="<script>")
    assert "<b>粗體" not in client.get("/names/").text and "<script>" not in client.get(f"/names/{marked.pk}/").text
    for address in ("?term=003-77", "?term=%00", "?council=%00", "0/", f"{10**30}/"):
        assert client.get(f"/names/{address}").status_code == 404
    for query in ("q=%25", "q=_", "q=%00", "q=" + "林" * 5000, "page=99999"):
        assert listed(client, query) == ([] if query != "q=%00" else ["林望晴", "<b>粗體</b>"])
    assert page_of(client, "林望晴", "?role=%00&page=x").context["total"] == 1


def test_a_page_takes_no_query_per_record_or_cosigner(client):
    counts = []
    for names in (["高遠嵐"], ["周秋霽", "黃聽雨", "溫若霞", "吳踏雪"]):
        for name in names:
            make_case(member=["林望晴", name], tags=[name])
        page_of(client, "林望晴")
        with CaptureQueriesContext(connection) as queries:
            page_of(client, "林望晴")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_stray_year_does_not_squeeze_the_chart():
    assert [bar.year for bar in year_bars({1091: 1, 1991: 50})] == [1091, 1991]
