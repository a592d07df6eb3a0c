"""How many of the samples' cases are proposed rightly, and what finding them costs as a book grows."""

from archive.drafting.finding import find_cases
from archive.drafting.finding.cells import cells_of
from archive.drafting.finding.names import Roster
from tests.benchmarks.harness import SCALE, median_seconds, sized
from tests.support import sample_cases
from tests.support.requirements import SHARED

BOOKS = SHARED / "data" / "books"


def measure(figures):
    if not BOOKS.is_dir():
        return figures.note("proposed cases", "not measured: ../shared is missing")
    layers = {name: sample_cases.layer_pages(BOOKS / f"{name}.pdf") for name in sample_cases.PDFS}
    _judge(figures, "text layers", layers, 0.95, 0)
    _time(figures, [lines for pages in layers.values() for lines in pages.values()])
    if SCALE < 1:
        return figures.note("cases from images", "measured only at full scale")
    for group, names in (("PDFs as images", sample_cases.PDFS), ("made pages", sample_cases.MADE)):
        read = {name: sample_cases.image_pages(BOOKS, name) for name in names}
        _judge(figures, group, read, 0.85, sample_cases.READING_ERRORS)


def _judge(figures, group, books, target, errors):
    for name, pages in books.items():
        entries, wanted = find_cases(pages), sample_cases.answers(BOOKS, name)
        score, exact = sample_cases.score(entries, wanted, errors=errors), sample_cases.score(entries, wanted).right
        detail = f"{score.right} of {score.cases}; {exact} with no wrong character"
        figures.at_least(f"{group}, {name}: share right", score.right / score.cases, target, detail)
        figures.at_most(f"{group}, {name}: share spurious", score.spurious / max(1, score.proposed), 0.05)


def _time(figures, pages):
    def propose(count):
        book, roster = {number: pages[number % len(pages)] for number in range(count)}, Roster()
        return median_seconds(lambda: [cells_of(entry, roster) for entry in find_cases(book)], 1)

    small, large = propose(sized(250)), propose(sized(1000))
    figures.at_most("finding cases, four times the pages", large / small, 5, f"{sized(1000)} pages in {large:.1f} s")
