import pytest

from authority.linking import Link, Linker, Setting
from authority.merging import merge
from authority.models import Entry
from tests.support.names import entry, make_entry

pytestmark = pytest.mark.django_db
NINTH, TENTH, ELSEWHERE = Setting("001", "003", "09"), Setting("001", "003", "10"), Setting("005a", "005a", "09")


def link(written, setting=NINTH, kind="person"):
    return Linker().link(written, kind, setting)


def test_spellings_and_titles_link_to_one_entry_across_a_councils_fonds():
    first = link("黃議長聽雨")
    assert first == Link(entry("黃聽雨").pk, None, "議長")
    for written in ("黄聽雨", "黃 聽雨", "黃聽雨等4人", "縣長黃聽雨"):
        assert link(written, Setting("001", "002", "01")).entry_id == first.entry_id
    assert Entry.objects.count() == 1


def test_the_same_name_in_another_council_is_another_entry():
    assert link("黃聽雨").entry_id != link("黃聽雨", ELSEWHERE).entry_id


def test_a_term_served_brings_an_entry_into_another_council():
    assert link("黃聽雨", ELSEWHERE).entry_id != make_entry("林望晴", terms=["005a-01"]).pk
    assert link("林望晴", ELSEWHERE).entry_id == entry("林望晴").pk


def test_an_entry_of_no_council_yields_to_the_councils_own():
    anywhere, own = make_entry("林望晴", council=""), make_entry("林望晴")
    assert (link("林望晴").entry_id, link("林望晴", ELSEWHERE).entry_id) == (own.pk, anywhere.pk)


def test_an_official_links_to_a_person_and_an_agency():
    made = link("農林處：處長：江築虹", kind="agency")
    assert made == Link(entry("江築虹").pk, entry("農林處").pk, "處長") == link("農林處處長江築虹")
    assert (entry("江築虹").kind, entry("農林處").kind) == ("person", "agency")
    assert link("農林處", kind="agency") == Link(made.agency_id)


def test_the_term_decides_between_namesakes_and_nothing_else_does():
    ninth = make_entry("林望晴", terms=["003-09", "003-10"])
    make_entry("林望晴", terms=["003-10"])
    assert link("林望晴", NINTH).entry_id == ninth.pk
    assert link("林望晴", TENTH).entry_id is None
    assert link("林望晴", Setting("001", "003", "01")).entry_id is None
    assert link("林望晴", Setting("001", "002", "09")).entry_id is None
    assert Entry.objects.count() == 2


def test_a_variant_links_and_overrules_the_reading():
    known = make_entry("林望晴", variants=["林晴川", "林議員"])
    assert link("林晴川").entry_id == link("林議員").entry_id == known.pk
    assert link("黃議員") == Link()


def test_a_merged_spelling_links_to_its_own_entry_so_that_unmerging_takes_the_record():
    keep, other = make_entry("周秋霽", variants=["周秋齊"]), make_entry("周秋齊")
    assert link("周秋齊").entry_id is None
    merge(keep.pk, [other.pk])
    assert link("周秋齊").entry_id == other.pk


def test_without_create_nothing_is_written():
    linker = Linker(create=False)
    assert [linker.link(name, "person", NINTH).entry_id for name in ("黃聽雨", "黄議員聽雨")] == [None, None]
    assert (linker.new_names, linker.created_ids, Entry.objects.count()) == (["黃聽雨"], [], 0)


def test_a_name_costs_queries_only_the_first_time(django_assert_num_queries):
    linker = Linker()
    made = linker.link("黃聽雨", "person", NINTH)
    assert linker.created_ids == [made.entry_id]
    with django_assert_num_queries(0):
        assert linker.link("黄聽雨", "person", TENTH) == made


def test_an_entry_that_another_writer_made_meanwhile_is_not_made_again():
    slow = Linker()
    assert slow.candidates("黃聽雨", "person", NINTH) == []
    made = link("黃聽雨")
    assert (slow.link("黃聽雨", "person", NINTH), slow.created_ids) == (made, [])
