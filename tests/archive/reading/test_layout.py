import random

import pytest

from archive.access.page_text import Line
from archive.reading.direction import columns_read_across, from_the_right
from archive.reading.layout import in_reading_order
from tests.support.books import lines_of

UPPER = [f"上欄第{number}行的文字內容" for number in "一二三四五六"]
LOWER = [f"下欄第{number}行的文字內容" for number in "一二三四五六"]


def order(lines, rules=()):
    shuffled = random.Random(1).sample(lines, len(lines))
    found = in_reading_order(shuffled, rules)
    assert all(len(line.text) == len(line.boxes) for line in found)
    return [line.text for line in found]


def tier(texts, top, left=500):
    return lines_of(*texts, left=left, top=top, vertical=True)


@pytest.mark.parametrize("lower", [LOWER, LOWER[:1]])
def test_tiers_are_read_from_the_right_one_after_the_other(lower):
    assert order(tier(UPPER, 100) + tier(lower, 330)) == UPPER + lower


def test_a_heading_across_the_tiers_and_a_running_head_come_first():
    heading, head = "雲朵市議會第一屆第一次定期大會議員提案", "雲朵市議會公報"
    lines = tier([heading], 100, left=540) + lines_of(head, left=360, top=40) + tier(UPPER, 100) + tier(LOWER, 330)
    assert order(lines) == [head, heading, *UPPER, *LOWER]


def test_lines_that_were_run_together_across_tiers_are_parted():
    upper, lower = tier(UPPER, 100), tier(LOWER, 330)
    merged = Line(UPPER[2] + LOWER[2], upper.pop(2).boxes + lower.pop(2).boxes, True)
    assert order([*upper, *lower, merged]) == UPPER + LOWER


def test_horizontal_columns_are_read_from_the_left():
    assert order(lines_of(*UPPER) + lines_of(*LOWER, left=260)) == UPPER + LOWER


@pytest.mark.parametrize("ruled", [True, False])
@pytest.mark.parametrize("offset", [0, 30], ids=["top", "middle"])
def test_a_table_is_read_row_by_row_and_cell_by_cell(ruled, offset):
    lines, expected = [], []
    for row, top in enumerate((100, 220, 340)):
        cells = [[f"民{row}號"], UPPER[row : row + 3], ["照案", "通過"]]
        for cell, left, down in zip(cells, (20, 120, 360), (offset, 0, offset // 2), strict=True):
            lines += lines_of(*cell, left=left, top=top + down)
            expected += cell
    rules = [(10, y, 420, 2) for y in (80, 200, 320, 440)] + [(x, 80, 2, 360) for x in (10, 100, 340, 430)]
    assert order(lines, rules if ruled else ()) == expected


def test_pieces_of_one_line_are_joined():
    lines = lines_of("編號：1", "案由：建請縣府整修雲朵溪的堤防") + lines_of("類別：財經", left=200)
    assert order(lines) == ["編號：1 類別：財經", "案由：建請縣府整修雲朵溪的堤防"]


def test_tight_columns_that_were_read_across_are_found_by_their_words():
    columns = ["建請縣政府", "改善道路交", "通以利民眾", "決議照案通"]
    across = [
        Line("".join(column[row] for column in columns[::-1]), tuple((20 * n, 20 * row, 20, 20) for n in range(4)))
        for row in range(5)
    ]
    assert sorted(columns_read_across(across)) == [(20 * n, 0, 20, 100) for n in range(4)]
    assert columns_read_across(lines_of(*columns)) == []


def test_an_old_heading_is_read_from_the_right():
    assert [from_the_right(line).text for line in lines_of("報公會議省灣臺", "臺灣省議會")] == [
        "臺灣省議會公報",
        "臺灣省議會",
    ]
