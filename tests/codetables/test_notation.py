import datetime
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from codetables.notation import meetings
from codetables.notation.dates import PartialDate, parse_date, parse_date_range
from codetables.notation.errors import NotationError
from codetables.notation.numerals import chinese_numeral, parse_number
from codetables.notation.text import split_names, split_semicolons
from codetables.notation.timecodes import format_timecode, parse_timecode

FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
days = st.dates(datetime.date(1912, 1, 1), datetime.date(2110, 12, 31))


@given(st.integers(0, 999))
def test_every_spelling_of_a_number(number):
    written = [f"第{chinese_numeral(number)}屆", f"第{number}屆", f"{number:02d}", str(number).translate(FULL_WIDTH)]
    assert {parse_number(text, "屆") for text in written} == {number}


@given(st.integers(1, 99))
def test_every_spelling_of_a_session(n):
    words = chinese_numeral(n)
    regular = [
        f"第{words}次定期大會",
        f"第{n}次 定期會",
        f"第{words}次大會",
        f"{n:02d}OA",
        f"{n:02d}0A",
        f"1{n:02d}",
        str(n),
    ]
    assert {meetings.parse_session(text) for text in regular} == {f"{n:02d}OA"}
    special = [f"第{words}次臨時大會", f"第{n}次 臨時會", f"{n:02d}EA", f"2{n:02d}", f"{n} 第{words}次臨時大會"]
    assert {meetings.parse_session(text) for text in special} == {f"{n:02d}EA"}


@given(days)
def test_every_spelling_of_a_day(day):
    year, month, date = day.year - 1911, day.month, day.day
    written = [
        *(day.isoformat(), f"{day.year}/{month}/{date}", f"{day:%Y%m%d}", f"{day} 00:00:00"),
        f"民國{chinese_numeral(year)}年{chinese_numeral(month)}月{chinese_numeral(date)}日",
        *(f"{year}/{month:02d}/{date:02d}", f"{year}.{month}.{date}", f"{year:03d}{month:02d}{date:02d}"),
    ]
    assert {str(parse_date(text)) for text in written} == {day.isoformat()}


@given(days, st.integers(0, 2))
def test_a_partial_date_reads_back_from_each_of_its_forms_and_covers_its_days(day, unknown):
    date = PartialDate(*[day.year, day.month, day.day][: 3 - unknown])
    assert {parse_date(text) for text in (str(date), date.iso, date.roc)} == {date}
    assert date.earliest <= int(f"{day:%Y%m%d}") <= date.latest


@pytest.mark.parametrize("text", ["1991-02-30", "1991-13-01", "1991-00-05", "4/8/1991", "0", "500", "去年", ""])
def test_an_impossible_date_is_an_error(text):
    with pytest.raises(NotationError):
        parse_date(text)


def test_a_date_range():
    assert tuple(map(str, parse_date_range("1946-04-30 ~ 1946-05-15"))) == ("1946-04-30", "1946-05-15")


@given(st.integers(0, 99 * 3600))
def test_timecodes_read_back(seconds):
    assert parse_timecode(format_timecode(seconds)) == seconds


def test_named_values():
    assert [meetings.parse_volume(text) for text in ("上冊", "中", "下冊", "00", "第九十六卷")] == [1, 2, 3, 0, 96]
    assert [meetings.parse_session(text) for text in ("000", "00IA", "成立大會")] == ["00IA"] * 3
    assert meetings.parse_sitting("預備會議") == "00"


def test_lists_never_split_on_a_space_or_a_middle_dot():
    assert split_names("施余興望 Tjakumay Tagaw、笛布斯‧顗賚，甲；乙,丙;丁。戊\n己") == [
        *("施余興望 Tjakumay Tagaw", "笛布斯‧顗賚", "甲", "乙", "丙", "丁", "戊", "己")
    ]
    assert split_semicolons("府一字1號，附件；無") == ["府一字1號，附件"]


@given(
    st.text(st.sampled_from("0123456789０²٣-/.: 第屆次年月日民國前十百零OEIA定期臨時大會\0"), max_size=14) | st.text()
)
@pytest.mark.parametrize(
    "parse",
    [
        *(parse_date, parse_date_range, parse_timecode, meetings.parse_fonds, meetings.parse_term),
        *(meetings.parse_session, meetings.parse_sitting, meetings.parse_volume),
    ],
)
def test_any_text_gives_a_value_or_a_notation_error(parse, text):
    with suppress(NotationError):
        assert parse(text) is not None
