"""The one set of checks for doubtful values."""

import random

import pytest
from wagtail import hooks

from archive.catalogue.loading import load_records
from archive.catalogue.versions import with_state
from archive.fields.doubts import Doubt, doubts_of
from archive.fields.doubts.own_values import repeated_passage
from tests.support.factories import make_case, make_file_item, make_tape

pytestmark = pytest.mark.usefixtures("english")


def said(*records):
    found = doubts_of(load_records([record.pk for record in records]))
    return [{key: " ".join(map(str, doubts)) for key, doubts in of_one.items()} for of_one in found]


def test_a_record_s_own_values(db):
    early, late, lost, tape, item, sound = said(
        make_case("003/01", date_start="1919-04-09"),
        make_case("003/02", date_start="3913-02-18"),
        make_case("003/03", summary="請王雲&#28810;說明案。"),
        make_tape(length=56 * 3600 + 45 * 60),
        make_file_item(identifier="3.01802E+10", date="1950-00-00"),
        make_case("003/04", date_start="1991-04-00", summary="何時完工？請說明案。"),
    )
    assert early == {"date_start": "1919-04-09 (民國8年4月9日) is before 臺灣省議會 existed."}
    assert "Did you mean “2002-02-18”?" in late["date_start"] and "&#28810;" in lost["summary"]
    assert "Did you mean “00:56:45”?" in tape["length"] and list(item) == ["identifier"] and sound == {}


def test_a_date_is_compared_with_its_meeting_and_a_version_stands_in_for_its_row(db):
    dates = ("1991-04-08", "1991-00-00", "1991-07-30", "1992-06-08")
    cases = [make_case(f"003/09/03OA/0{n}", date_start=date, summary=date) for n, date in enumerate(dates, 1)]
    cases.append(make_case(date_start="1991-04-10"))
    assert [list(found) for found in said(*cases)] == [[], [], [], ["date_start"], []]
    assert said(cases[3]) == said(*cases)[3:4]
    assert doubts_of([with_state(cases[3], {"date_start": "1991-06-08"})]) == [{}]


def test_pages_inside_another_case_and_a_summary_twice_in_a_row(db):
    rows = (("甲", 9, 12), ("乙", 12, 12), ("乙", 12, 14), ("甲", 10, 11))
    cases = [make_case(summary=summary, first_page=first, last_page=last) for summary, first, last in rows]
    together = said(*cases)
    assert [list(found) for found in together] == [[], [], ["summary"], ["first_page"]]
    assert cases[0].identifier in together[3]["first_page"] and together == [said(case)[0] for case in cases]


def test_any_passage_pasted_twice_is_found_and_plain_text_is_not():
    chance = random.Random(14)
    for _ in range(300):
        text = "".join(map(chr, chance.sample(range(0x4E00, 0x5E00), 90)))
        start, length = chance.randrange(40), chance.randrange(10, 50)
        assert repeated_passage(text) == ""
        assert repeated_passage(text[: start + length] + text[start:]) == text[start : start + length]
    assert repeated_passage("目錄" + "…" * 60) == ""


def test_a_hook_adds_a_check(db):
    with hooks.register_temporarily("find_doubts", lambda version, place: [Doubt("notes", place.fonds.code)]):
        assert said(make_case()) == [{"notes": "003"}]
