import pytest
from hypothesis import given
from hypothesis import strategies as st

from archive.search.highlighting import Highlighter
from archive.search.query import QueryError, Term, parse, quoted
from archive.search.zones import searchable


def shape(text):
    return [["-" * term.negated + term.written for term in clause] for clause in parse(text).clauses]


@pytest.mark.parametrize(
    "text, clauses",
    [
        ("道路\u3000改善 \t工程", [["道路"], ["改善"], ["工程"]]),
        ('"道路 改善" -路燈', [["道路 改善"], ["-路燈"]]),
        ("“道路 改善” －＂路 燈＂", [["道路 改善"], ["-路 燈"]]),
        ("國小 OR 國中 ＯＲ 高中 操場", [["國小", "國中", "高中"], ["操場"]]),
        ("OR 甲 OR", [["OR"], ["甲"], ["OR"]]),
        ("甲 OR OR 乙", [["甲", "OR"], ["乙"]]),
        ('甲 "OR" 乙 or AND NOT', [["甲"], ["OR"], ["乙"], ["or"], ["AND"], ["NOT"]]),
        ('"道路 3"管 - 4-1', [["道路 3"], ["管"], ["-"], ["4-1"]]),
        ('"道路 管', [['"道路'], ["管"]]),
        ('"說""是"""', [['說"是"']]),
        ("「道路」 % _ * \\", [["「道路」"], ["%"], ["_"], ["*"], ["\\"]]),
        ("道\0路 \u200b", [["道路"]]),
        (" \u3000", []),
    ],
)
def test_reading_a_query(text, clauses):
    assert shape(text) == clauses


def test_the_limits_are_a_thousand_characters_and_fifty_terms(english):
    assert parse("路" * 1000) and parse(" OR ".join("路" * 50))
    with pytest.raises(QueryError, match="1,000 characters"):
        parse("路" * 1001)
    with pytest.raises(QueryError, match="50 words"):
        parse("路 " * 51)


@given(st.text('路台 "“”-\\OR\n', min_size=1, max_size=30))
def test_any_text_can_be_quoted(text):
    assert [(term.written, term.quoted, term.negated) for term in parse(quoted(text)).terms] == [(text, True, False)]


def marks(*words):
    return Highlighter(Term(word).pattern for word in words)


@pytest.mark.parametrize(
    "words, text, html",
    [
        (["台南"], "往臺南、台南", "往<mark>臺南</mark>、<mark>台南</mark>"),
        (["路"], "㈱…ß道路", "㈱…ß道<mark>路</mark>"),
        (["道路", "路燈"], "道\u200b路燈", "<mark>道\u200b路燈</mark>"),
        (["a b"], "Ａ \n Ｂ", "<mark>Ａ \n Ｂ</mark>"),
        (["é"], "cafe\u0301", "caf<mark>e\u0301</mark>"),
        (["<b>", "amp"], "<b>&", "<mark>&lt;b&gt;</mark>&amp;"),
        (["]^\\"], "[]^\\", "[<mark>]^\\</mark>"),
    ],
)
def test_matches_are_marked_as_written(words, text, html):
    assert marks(*words).marked(text, 50) == html


@pytest.mark.parametrize("before", [50, 998, 999, 1000, 30_000])
def test_a_snippet_is_cut_round_the_first_match(before):
    text = "甲" * before + "雲朵橋" + "乙" * 5000
    assert marks("雲朵橋").snippet(text, 12) == "…甲甲甲甲<mark>雲朵橋</mark>乙乙乙乙乙…"
    assert marks("丙").snippet(text, 12) is None


@given(st.text("台臺Ａa㈱…ß \n\u200b𠀀", min_size=1, max_size=20), st.data())
def test_every_piece_of_a_text_is_marked_in_it(text, data):
    start = data.draw(st.integers(0, len(text) - 1))
    piece = text[start : start + data.draw(st.integers(1, 5))]
    if searchable(piece):
        assert any(searchable(piece) in searchable(text[a:b]) for a, b in marks(piece).spans(text))
