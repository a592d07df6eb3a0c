"""The cases of the sample books, and how well they are found.

The answers are model-labelled: patterns that a model wrote for each sample pick them from its own exact text.
"""

import re
from typing import NamedTuple

import pypdfium2
from PIL import Image
from rapidfuzz.distance import Levenshtein

from archive.reading.text_layer import layer_lines
from codetables.notation.folding import fold

PDFS = {"kaohsiung-minutes": 57, "yunlin-motions": 28}
MADE = {"made-two-tiers": 12, "made-three-tiers": 19, "made-typescript": 10, "made-worn": 21}
# The share of a 案由's characters that OCR may get wrong.
READING_ERRORS = 0.05
_PATTERNS = {
    "kaohsiung-minutes": r"^編號：.*?^案由：(.*?)^(?:發言議員：|說明人員：|(?=決議：)).*?^決議：[^\n]*",
    "yunlin-motions": r"^.乙 \d+ ...\s(.*?。」?) ?$",
    "made": r"^第[^\n]{1,3}號.*?^案由：(.*?)(?:^決議：[^\n]*|\Z)",
}


class Answer(NamedTuple):
    summary: str
    pages: tuple[int, int]


class Score(NamedTuple):
    cases: int
    right: int
    proposed: int
    spurious: int


def answers(books, name):
    if name in MADE:
        texts = [(books / "pages" / f"{name}.txt").read_text(encoding="utf-8")]
    else:
        texts = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(books / f"{name}.pdf")]
        texts = [re.sub(r"\A\d+\n", "", text.replace("\r\n", "\n")) + "\n" for text in texts]
    page_at = [number for number, text in enumerate(texts, 1) for _character in text]
    found = re.finditer(_PATTERNS.get(name, _PATTERNS["made"]), "".join(texts), re.S | re.M)
    return [Answer(case[1], (page_at[case.start()], page_at[case.end() - 1])) for case in found]


def layer_pages(path):
    pages = pypdfium2.PdfDocument(path)
    sizes = [(round(3 * page.get_width()), round(3 * page.get_height())) for page in pages]
    return {number: layer_lines(page, sizes[number - 1]) or [] for number, page in enumerate(pages, 1)}


def image_pages(books, name, only=None):
    """Read by OCR. A PDF's pages are drawn at 200 dpi."""
    from archive.reading.ocr import read_image

    if name in MADE:
        return {1: read_image(Image.open(books / "pages" / f"{name}.tif")).lines}
    pages = pypdfium2.PdfDocument(books / f"{name}.pdf")
    numbers = only or range(1, len(pages) + 1)
    return {number: read_image(pages[number - 1].render(200 / 72).to_pil()).lines for number in numbers}


def score(entries, wanted, *, errors=0.0):
    """A 案由 is right if, punctuation aside, at most that share of its characters is wrong. Pages must be exact."""
    left, right, spurious = list(wanted), 0, 0
    for entry in entries:
        wrong = {answer: _error_rate(entry.summary, answer.summary) for answer in left}
        answer = min(wrong, key=wrong.get, default=None)
        if answer is None or wrong[answer] > 0.5:
            spurious += 1
            continue
        left.remove(answer)
        right += wrong[answer] <= errors and entry.pages == answer.pages
    return Score(len(wanted), right, len(entries), spurious)


def _error_rate(found, true):
    found, true = (re.sub(r"[\W_]", "", fold(text)) for text in (found, true))
    return Levenshtein.distance(found, true) / len(true)
