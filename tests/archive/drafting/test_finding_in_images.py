"""Cases from a few sample pages read as images. `make bench` measures them all."""

import pytest

from archive.drafting.finding import find_cases
from tests.support import sample_cases

pytestmark = pytest.mark.corpus


@pytest.mark.parametrize(
    ("name", "pages"), [("kaohsiung-minutes", (3, 4)), ("yunlin-motions", (4,)), ("made-three-tiers", (1,))]
)
def test_cases_are_found_in_what_the_machine_reads(shared, name, pages):
    books = shared / "data" / "books"
    wanted = [case for case in sample_cases.answers(books, name) if set(case.pages) & set(pages)]
    whole = sum(set(case.pages) <= set(pages) for case in wanted)
    entries = find_cases(sample_cases.image_pages(books, name, pages))
    score = sample_cases.score(entries, wanted, errors=sample_cases.READING_ERRORS)
    assert whole > 4 and score.right >= 0.85 * whole and not score.spurious, score
