import pytest
from django.core.exceptions import ValidationError
from wagtail.models import Page

from archive import access
from archive.access.public_counts import holdings_of
from archive.catalogue import cards, deleting, identifiers
from archive.catalogue.tree import tree
from archive.fields import fields_of
from archive.models import Card, Case, Segment, Term
from codetables.book import codebook
from tests.support.factories import make_case, make_file_item, make_fonds, make_level, make_tape, make_user

pytestmark = pytest.mark.django_db


def public_total(code="003"):
    levels = tree()
    node = levels.fonds(code)
    return holdings_of([node], levels)[node.id].total


def test_bulk_written_records_leave_a_sound_tree():
    records = [make_case(), make_case(at="003/09"), make_tape(), make_file_item()]
    assert [record.identifier for record in records[:3]] == [
        "003-09-03OA-01-0-0-0-00001",
        "003-09-0000-01-0-0-0-00001",
        "08-01OA05-D1-1",
    ]
    assert not any(Page.find_problems())
    assert public_total() == 4
    deleting.delete_records([record.pk for record in records[:2]])
    assert not any(Page.find_problems())
    assert public_total() == 2
    assert cards.stored_tallies() == cards.expected_tallies()


def test_a_level_is_a_draft_until_its_first_record_is_published():
    case = make_case(live=False)
    assert not Term.objects.get().live
    case.save_revision().publish()
    assert Term.objects.get().live
    assert public_total() == 1


def test_a_withdrawn_level_stays_withdrawn():
    make_case()
    Term.objects.get().unpublish()
    make_case()
    assert not Term.objects.get().live
    assert not access.public_cards().exists()
    assert public_total() == 0


def test_a_pending_edit_leaves_the_stored_record_and_keeps_the_imported_version():
    case = make_case(summary="原案由", member=["王小明"], tags=["交通"])
    case.summary = "新案由"
    case.save_revision(make_user())
    stored = Case.objects.get()
    assert stored.summary == "原案由"
    first = stored.live_revision.as_object()
    assert (first.summary, first.parts.written("member"), first.parts.tags) == (
        "原案由",
        ["王小明"],
        ("交通",),
    )
    assert Card.objects.get().has_pending_edit
    stored.latest_revision.publish()
    assert Case.objects.get().summary == "新案由"
    assert Case.objects.get().parts.written("member") == ["王小明"]


def test_an_identifier_follows_its_parts_until_first_published():
    case = make_level().add_child(instance=Case(summary="案", volume=1, number=7, live=False))
    case.number = 8
    case.save_revision().publish()
    case = Case.objects.get()
    assert case.identifier == "003-09-03OA-01-0-0-0-00008"
    case.number = 9
    case.save_revision().publish()
    assert Case.objects.get().identifier == "003-09-03OA-01-0-0-0-00008"


def test_a_renumbered_record_is_still_found_by_its_old_identifier():
    case = make_case()
    old = case.identifier
    identifiers.renumber(case, "JN0000000001")
    assert identifiers.find_card(old).identifier == "JN0000000001"


def test_parent_types_are_enforced():
    with pytest.raises(ValidationError):
        make_fonds().add_child(instance=Case(summary="案"))


def test_siblings_sort_by_code_whatever_order_they_were_made_in():
    for session in ("01EA", "10OA", "00IA", "02OA"):
        make_level(f"003/09/{session}")
    assert [node.code for node in tree().fonds("003").child("09").children] == [
        "00IA",
        "02OA",
        "10OA",
        "01EA",
    ]


def test_every_field_gives_a_cell():
    tape = make_tape(segments=[Segment(("甲", "乙"), 0, 65, topic="水利")])
    for record in (make_case(), tape, make_file_item()):
        cells = {field.header: field.cell(record, tree().place_of(record), codebook()) for field in fields_of(record)}
        assert len(cells) == len(fields_of(record))
        assert cells["全宗號"] == "003"
