"""Character error rates: the edit distance from the true text, counting only letters and digits."""

import unicodedata
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from rapidfuzz.distance import Levenshtein

from archive.access.page_text import staff_lines, text_of
from archive.models import PageText, Scan
from archive.reading.ocr import read_image
from tests.support.books import read_pages
from tests.support.factories import make_fonds
from tests.support.media_samples import BOOK, attach
from tests.support.requirements import unavailable

pytestmark = pytest.mark.corpus
FONT = Path("/usr/share/fonts/opentype/noto/NotoSerifCJK-Regular.ttc")
PROSE = (
    "本省各縣市政府辦理道路工程經費不足建請中央寬列預算予以補助以利地方建設並改善居民生活環境案經大會決議照審查意見通過"
    "送請省政府研究辦理又雲朵鄉農民請願興建排水設施以免雨季成災應由主管機關派員調查儘速解決並將處理情形報告本會各位議員"
)
MOST_ERRORS = dict.fromkeys(["made-two-tiers", "made-three-tiers", "made-typescript"], 0.02) | {"made-worn": 0.04}
MOST_ERRORS |= dict.fromkeys(["scan-horizontal", "scan-vertical", "scan-upside-down"], 0.02)


def error_rate(lines, truth):
    found, true = (
        "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text))) for text in (text_of(lines), truth)
    )
    rate = Levenshtein.distance(found, true) / len(true)
    print(f"{rate:.2%} of {len(true)} characters")
    return rate


def typeset(cells, rules=()):
    """`cells` are characters with the places of their corners."""
    font = ImageFont.truetype(FONT, 40, index=3) if FONT.exists() else unavailable("fonts-noto-cjk is not installed")
    image = Image.new("L", (1240, 1754), 245)
    pen = ImageDraw.Draw(image)
    for character, x, y in cells:
        pen.text((x + 20, y + 20), character, 20, font, anchor="mm")
    for rule in rules:
        pen.line(rule, 20, 3)
    return image.filter(ImageFilter.GaussianBlur(0.6))


@pytest.mark.parametrize("name", MOST_ERRORS)
def test_the_sample_pages_are_read(db, shared, name):
    make_fonds()
    path = shared / "data" / "books" / "pages" / name
    attach({f"{BOOK}/0001.tif": path.with_suffix(".tif").read_bytes()}, "--new-books")
    assert read_pages()["ocr"] == 1
    (lines,) = staff_lines(Scan.objects.values_list("pk", flat=True)).values()
    assert error_rate(lines, path.with_suffix(".txt").read_text()) <= MOST_ERRORS[name]


def test_a_garbled_text_layer_gives_way_to_the_true_text(db, shared):
    make_fonds()
    attach({f"{BOOK}.pdf": (shared / "data" / "books" / "taichung-garbled-layer.pdf").read_bytes()}, "--new-books")
    assert read_pages()["ocr"] == 2
    text = "".join(
        line.text for lines in staff_lines(PageText.objects.values_list("pk", flat=True)).values() for line in lines
    )
    assert "臨時會第二次會議，報告出席人數" in text and "我來說明補充" in text


@pytest.mark.parametrize("length, pitch", [(6, 42), (4, 46), (9, 41)])
def test_short_tight_columns_are_read_downwards(length, pitch):
    in_tier = len(PROSE) // 2 + length - len(PROSE) // 2 % length
    cells = [
        (character, 1000 - n % in_tier // length * pitch, 200 + n // in_tier * (length + 2) * 41 + n % length * 41)
        for n, character in enumerate(PROSE)
    ]
    assert error_rate(read_image(typeset(cells).rotate(1, fillcolor=245)).lines, PROSE) <= 0.02


@pytest.mark.parametrize("degrees", [-4, 182, 90])
def test_a_table_is_read_by_cells_however_it_lies_and_boxes_follow(degrees):
    cells, truth = [], ""
    for row in range(3):
        for text, left, width in (
            (f"民甲{'一二三'[row]}", 110, 3),
            (PROSE[row * 30 :][:30], 250, 12),
            ("照案通過", 750, 2),
        ):
            cells += [(one, left + n % width * 40, 420 + row * 200 + n // width * 56) for n, one in enumerate(text)]
            truth += text
    rules = [(100, y, 850, y) for y in range(400, 1001, 200)] + [(x, 400, x, 1000) for x in (100, 240, 740, 850)]
    turn = {"angle": degrees, "expand": True}
    lines = read_image(typeset(cells, rules).rotate(**turn, fillcolor=245)).lines
    assert error_rate(lines, truth) <= 0.02
    place = Image.new("1", (1240, 1754))
    place.paste(1, (250 + 7 * 40, 420, 250 + 8 * 40, 460))
    left, top, right, bottom = place.rotate(**turn).getbbox()
    line = next(line for line in lines if line.text.startswith(PROSE[:8]))
    x, y, width, height = line.boxes[7]
    assert (x + width / 2, y + height / 2) == pytest.approx(((left + right) / 2, (top + bottom) / 2), abs=12)


def test_a_blank_page_and_a_photograph_have_no_text():
    noise = np.random.default_rng(1).integers(0, 256, (40, 30, 3), np.uint8)
    for image in (Image.new("1", (1240, 1754), 1), Image.new("L", (1, 1)), Image.fromarray(noise).resize((900, 1200))):
        assert read_image(image).lines == []
