import pytest
from hypothesis import given
from hypothesis import strategies as st

from archive.catalogue.tree import tree
from archive.fields import missing_required
from archive.models import Segment, Tape
from archive.models.segments import keyed_timecode
from codetables.book import codebook
from codetables.models import Table
from codetables.notation.errors import NotationError
from codetables.notation.timecodes import format_timecode
from tests.support.entry_form import Form, segment_values, signed_in
from tests.support.factories import make_level, make_tape

FIRST = {"members": "雲小明", "start": "0:00", "end": "1955"}
SECOND = {"members": "林霧、雲小華", "start": "00:19:56", "end": "56:45", "date": "75/4/1", "topic": "水利"}


def new_tape():
    return Form.new(signed_in(), Tape, make_level("003/07/02OA/37"))


def complete(*segments):
    typed = {"interpellation": codebook().by_code(Table.INTERPELLATION, "D1").pk, "reel": "1", "length": "5645"}
    return typed | {"recorded_on": "75/3/31；75/4/1", "official": "雲朵廳廳長王大雲"} | segment_values(segments)


def test_a_keyed_tape_is_complete_and_nobody_types_a_member_twice(db):
    new_tape().send("submit", **complete(FIRST, {}, SECOND))

    tape = Tape.objects.get()
    assert (tape.identifier, tape.length, tape.video_restriction) == ("07-02OA37-D1-1", 3405, "closed")
    assert tape.segment_list[1] == Segment(("林霧", "雲小華"), 1196, 3405, "1986-04-01", "水利")
    assert tape.parts.written("member") == ["雲小明", "林霧", "雲小華"]
    assert codebook().name(tape.acquisition_id) == "舊藏"
    assert missing_required(tape, tree().place_of(tape), codebook()) == []


@pytest.mark.parametrize(
    ("wrong", "message"),
    [({"start": "19:00"}, "重疊"), ({"end": "10:00"}, "開始"), ({"end": "59:00"}, "片長"), ({"end": "9:99"}, "9:99")],
)
def test_a_wrong_segment_gets_its_own_message_and_none_is_lost(db, wrong, message):
    back = new_tape().refused("save", **complete(FIRST, SECOND | wrong)).refused("submit")

    assert list(back.segment_errors["blockErrors"]) == ["1"] and message in str(back.segment_errors)
    assert all(typed.items() <= row.items() for typed, row in zip([FIRST, SECOND | wrong], back.segments, strict=True))
    assert not Tape.objects.exists()


def test_a_draft_keeps_a_half_typed_segment_but_is_not_submitted_with_it_or_with_none(db):
    form = new_tape()
    assert form.refused("submit", **complete()).segment_errors["messages"]
    form.send("autosave", **complete({"members": "雲小"}))
    assert Form.of(form.client, Tape.objects.get()).segments[0]["members"] == "雲小"
    assert form.refused("submit").segment_errors["blockErrors"]

    form.send("submit", **complete(FIRST))
    assert Tape.objects.get().parts.written("member") == ["雲小明"]


def test_a_used_identifier_is_reported_beside_the_tape_number(db):
    make_tape("003/07/02OA/37", reel=1)
    assert "07-02OA37-D1-1" in new_tape().refused(**complete(FIRST)).errors["reel"]


def test_a_pending_revision_counts_its_segments_members(db):
    tape = make_tape(member=["雲大同"])
    tape.segment_list = [Segment(("林霧",), 0, 9)]
    assert tape.save_revision().as_object().parts.written("member") == ["雲大同", "林霧"]
    assert Tape.objects.get().parts.written("member") == ["雲大同"]


@given(st.integers(0, 99 * 3600))
def test_a_time_reads_the_same_without_its_colons(seconds):
    assert keyed_timecode(str(int(format_timecode(seconds).replace(":", "")))) == seconds


@given(st.text("0123456789:０²٣ a", min_size=1, max_size=9))
def test_any_other_text_is_a_time_or_a_plain_problem(text):
    try:
        assert keyed_timecode(text) >= 0
    except NotationError as error:
        assert str(error)
