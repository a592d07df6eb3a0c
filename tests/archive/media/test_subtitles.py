from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from archive.media import subtitles
from archive.media.formats import MediaError
from archive.models.captions import Cue
from tests.support.captions import cues, srt

pytestmark = pytest.mark.usefixtures("english")
LINES = ("請問局長，許功蓋的堤防何時完工？", "報告議員，明年三月。")
TIMES = "00:00:01,000 --> 00:00:02,500"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp950"])
def test_the_encodings_of_spreadsheets_are_read(encoding, tmp_path):
    (path := tmp_path / "a.srt").write_bytes(srt(*LINES, encoding=encoding))
    assert subtitles.read_subtitles(path) == cues(*LINES)


def test_a_simplified_encoding_is_refused_and_not_misread(tmp_path):
    (path := tmp_path / "a.srt").write_bytes(srt("请问局长堤防何时完工", "报告议员明年三月", encoding="gbk"))
    with pytest.raises(MediaError):
        subtitles.read_subtitles(path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"1\n{TIMES}\n<i>甲</i>{{\\an8}}\n乙 < 丙", "甲\n乙 < 丙"),
        (f"{TIMES}\n2024\n", "2024"),
        ("WEBVTT\nKind: captions\n\nNOTE 略\n\n開場\n00:01.000 --> 00:02.500 line:0\n<v 甲>好 &amp; 對", "甲：好 & 對"),
        ("１\n００：００：０１，０００ --> ００：００：０２，５\n甲", "甲"),
    ],
)
def test_only_the_words_are_kept(text, words):
    assert subtitles.parse(text) == [Cue(1, 2.5, words)]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("2\n00:00:03,000 -> 00:00:04,000\n乙", "Line 6: a cue must start"),
        ("2\n00:00:05,000 --> 00:00:04,000\n乙", "Line 6: the cue ends before"),
        ("2\n00:00:65,000 --> 00:01:10,000\n乙", "Line 6: “00:00:65,000” is not a time"),
        ("沒有時間的話", "Line 5: a cue must start"),
        (f"2\n{TIMES}\n乙\0", "Line 7: it holds a character"),
    ],
)
def test_a_bad_file_is_refused_by_line(rest, message):
    with pytest.raises(MediaError, match=message):
        subtitles.parse(f"1\n{TIMES}\n甲\n\n{rest}")


@given(st.lists(st.tuples(st.integers(0, 10**7), st.text("甲a<>&-;b :/", min_size=1).map(str.strip)), min_size=1))
def test_what_is_written_reads_back(items):
    written = [Cue(start / 1000, (start + 500) / 1000, f"乙{text}") for start, text in sorted(items)]
    assert subtitles.parse(subtitles.as_webvtt(written)) == written


@given(st.lists(st.sampled_from(["", "1", "WEBVTT", "NOTE", TIMES, "-->", "甲", "9:9:9,9"]) | st.text(max_size=9)))
def test_any_text_gives_sound_cues_or_a_message(lines):
    with suppress(MediaError):
        assert all(cue.text and 0 <= cue.start <= cue.end for cue in subtitles.parse("\n".join(lines)))
