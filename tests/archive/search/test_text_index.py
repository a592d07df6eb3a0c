import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from archive.search.page_index import PAGES
from archive.search.query import Term
from archive.search.text_index import letters, spans

pytestmark = pytest.mark.django_db
TEXTS = st.text("臺台灣發髮a1Ａ，\n \"'*[𠀀", max_size=12)


@settings(max_examples=60)
@given(st.dictionaries(st.integers(1, 5), TEXTS), st.text("台湾发a1A\"'*[𠀀 ", min_size=1, max_size=4), st.booleans())
def test_the_index_finds_what_a_plain_scan_does(texts, word, simplified):
    PAGES.put({key: texts.get(key, "") for key in range(1, 6)})
    pattern = Term(word).traditional_pattern if simplified else Term(word).pattern
    found = sorted(PAGES.find(pattern).tolist())
    assert found == sorted(key for key, text in texts.items() if spans(text, [pattern]))
    if not simplified:
        assert found == sorted(key for key, text in texts.items() if letters(word) and letters(word) in letters(text))


def test_a_phrase_is_more_than_its_pairs():
    PAGES.put({1: "台灣，灣發", 2: "臺灣\n發展", 3: "台灣髮型"})
    assert PAGES.find(Term("台灣發").pattern).tolist() == [2]
    assert sorted(PAGES.find(Term("台湾发").traditional_pattern)) == [2, 3]
    assert spans("在臺灣，\n發展", [Term("台灣發").pattern]) == [(1, 6)]
