import pytest
from hypothesis import given
from hypothesis import strategies as st

from archive.catalogue.identifiers import case_identifier, read_identifier, repair, tape_identifier
from archive.catalogue.tree import book_key
from archive.fields.segment_text import format_segments, parse_segments
from archive.models import Segment

two_digits = st.integers(1, 99).map("{:02d}".format)
sessions = st.builds(str.__add__, two_digits, st.sampled_from(["OA", "EA"]))
fonds = st.sampled_from(["001", "003", "005a", "900t"])


@pytest.mark.parametrize(
    ("scheme", "kind", "book", "classes", "number", "expected"),
    [
        ("provincial", "proceedings", "001-01-01OA-00", "1 1 0", 51, "001-01-01OA-00-1-1-0-00051"),
        ("provincial", "gazette", "003-02-02OA-04", "6 8 0", 381, "003-02-02OA-04-6-8-00-00381"),
        ("local", "proceedings", "005a-01-01OA-00", "5 3 1", 51, "005a-01-01OA-00-050301-00051"),
    ],
)
def test_the_rules_examples(scheme, kind, book, classes, number, expected):
    assert case_identifier(scheme, kind, book, classes.split(), number) == expected


@given(
    st.sampled_from(["provincial", "local"]),
    st.sampled_from(["gazette", "proceedings"]),
    st.tuples(fonds, two_digits, sessions | st.just(""), st.integers(0, 999)),
    st.lists(st.integers(0, 99), min_size=3, max_size=3),
    st.integers(1, 99_999),
)
def test_a_case_identifier_reads_back_to_its_parts(scheme, kind, book, classes, number):
    identifier = case_identifier(scheme, kind, book_key(*book), list(map(str, classes)), number)
    parts = read_identifier(identifier)
    assert (parts.fonds, parts.term, parts.session, parts.volume) == book
    assert (list(map(int, parts.classes)), parts.number) == (classes, number)
    assert repair(identifier.replace("OA", "0A")) == identifier


@given(fonds, two_digits, sessions, two_digits, st.sampled_from(["T0", "D4"]), st.integers(1, 99))
def test_a_tape_identifier_reads_back_to_its_parts(code, term, session, sitting, kind, reel):
    identifier = tape_identifier(code, term, session, sitting, kind, reel)
    parts = read_identifier(identifier)
    assert (*parts[1:5], parts.interpellation, parts.number) == (code, term, session, sitting, kind, reel)
    assert identifier.startswith(f"{code}-") == (code != "003")


@given(
    st.lists(
        st.builds(
            Segment,
            st.lists(st.sampled_from(["甲一郎", "Ingay Tali", "笛布斯‧顗賚"]), min_size=1, unique=True).map(tuple),
            st.integers(0, 9_999),
            st.integers(0, 9_999),
            st.sampled_from(["", "1986-03-00"]),
            st.text("水利】【：\\\n 1.00:01-00:02"),
            st.sampled_from(["", "08-01OA05-D4-3"]),
        )
    )
)
def test_segments_read_back_from_their_cell(segments):
    assert parse_segments(format_segments(segments)) == segments
