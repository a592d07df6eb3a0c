from archive.editing.entry.comparison import character_changes
from archive.editing.entry.defaults import carry_over
from archive.models import Case
from codetables.book import codebook
from tests.support.factories import make_case


def test_a_sparse_record_does_not_blank_the_next_ones_defaults(db):
    following = Case(shelf="第一書庫", repository="雲朵市議會")
    carry_over(following, make_case(repository="雲朵縣議會"), codebook())
    assert (following.shelf, following.repository) == ("第一書庫", "雲朵縣議會")


def test_a_changed_number_is_marked_whole():
    marked = [("equal", "第"), ("deletion", "0004"), ("addition", "0003"), ("equal", "頁")]
    assert character_changes("第0004頁", "第0003頁") == marked
