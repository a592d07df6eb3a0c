"""Copying a record, splitting a case, and discarding one's own work."""

import lxml.html
import pytest

from archive.models import Case, FileItem, Segment, Tape
from tests.support.entry_form import Form
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.media_samples import attach, picture
from tests.support.reviewing import act, assert_sound, card, edit, signed_in, stored

pytestmark = pytest.mark.django_db


def test_a_copy_has_the_words_and_their_restrictions_but_its_own_identifier():
    client = signed_in("建檔人員")
    case = make_case(summary="密案。", secrecy="secret", masked_text="雲小明", member=["林霧"], tags=["水利"])
    tape, item = make_tape(segments=[Segment(("林霧",), 0, 60)]), make_file_item()
    for original in (case, tape, item):
        (link,) = Form.of(client, original).page.xpath("//a[.='複製為新紀錄']/@href")
        Form(client, client.get(link)).send()
    copy = Case.objects.latest("pk")
    assert (copy.summary, copy.secrecy, copy.masked_text, copy.parts) == ("密案。", "secret", "雲小明", case.parts)
    assert (copy.number, copy.live) == (2, False)
    assert Tape.objects.latest("pk").segment_list == tape.segment_list
    assert list(FileItem.objects.values_list("identifier", flat=True)) == [item.identifier, None]

    elsewhere = make_case("001/01").get_parent()
    assert Form.new(signed_in("建檔人員", fonds="001"), Case, elsewhere, f"?copy={case.pk}")["summary"] == ""


def test_a_published_case_is_split_into_a_pending_edit_and_a_draft():
    case = make_case(
        summary="甲案。乙案。",
        first_page=1,
        last_page=4,
        jpg_restriction="closed",
        supplied_scan_number="0-09-0-04-1901",
    )
    client, address = signed_in("建檔人員"), f"/admin/entry/split/{case.pk}/"
    whole = dict(lxml.html.fromstring(client.get(address).text).xpath("//form[.//*[@name='seen']]")[0].form_values())
    halves = {"first_summary": "甲案。", "first_last_page": 2, "second_summary": "乙案。", "second_first_page": 3}
    for wrong in ({}, halves | {"second_first_page": 9}, halves | {"seen": "earlier"}):
        assert client.post(address, whole | wrong).status_code == 200 and Case.objects.count() == 1
    client.post(address, whole | halves)
    first, second = stored(case).get_latest_revision_as_object(), Case.objects.latest("pk")
    assert (stored(case).summary, first.summary, first.last_page) == ("甲案。乙案。", "甲案。", 2)
    assert (second.summary, second.first_page, second.last_page, second.number) == ("乙案。", 3, 4, 2)
    assert (second.live, second.jpg_restriction, second.scan_number) == (False, "closed", "0-09-0-04-1903")
    assert_sound()


def test_only_ones_own_work_is_discarded():
    mine, other = signed_in("建檔人員"), signed_in("建檔人員").user
    draft, theirs = make_case(live=False, user=mine.user), make_case(live=False, user=other)
    pending, shared, scanned = make_case(), make_case(), make_file_item(live=False, user=mine.user)
    attach({f"{scanned.identifier}/001.tif": picture()})
    edit(shared, other, notes="同事的")
    for record in (theirs, pending, shared):
        edit(record, mine.user, summary="我改的")
    assert "已捨棄 2 筆" in act(mine, "discard", [draft, theirs, pending, shared, scanned]).text
    assert set(Case.objects.values_list("pk", flat=True)) == {theirs.pk, pending.pk, shared.pk}
    assert [card(r).has_pending_edit for r in (pending, shared)] == [False, True] and FileItem.objects.exists()
    assert Form.of(mine, pending)["summary"] == pending.summary
    assert "我改的" in [revision.content["summary"] for revision in stored(pending).revisions.all()]
    assert_sound()
