"""The case finder, on fictional layouts and on the sample books."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from archive.access.page_text import Line
from archive.drafting.finding import find_cases
from archive.drafting.finding.cells import cells_of
from archive.drafting.finding.names import Roster
from home.demo import book
from tests.support import sample_cases
from tests.support.typesetting import line, set_pages, set_table

SUMMARIES = [
    "請縣府整修雲朵大橋，以利兩岸居民通行案。",
    # Wrapped at most widths, these put a label's word at the start of a line.
    "請廢止「彩虹市場攤位管理辦法」，並就其理由說明辦法及上次決議辦理情形，依第三號函向本會提出書面報告案。",
    "請增設路燈案。",
    "霧峰溪堤防年久失修，每逢豪雨即告潰決，沿岸農田屢遭淹沒，請速撥款興修，以保人民生命財產安全案。",
]
MEMBERS = ["林小雲", "陳大霧", "黃彩虹", "張簡春風"]
ORDERS = {
    "proposer first": ["第{n}號 提案人：{member}", "案由：{summary}", "決議：照案通過。"],
    "summary first": [
        "案由：{summary}",
        "提案人：{member}",
        "連署人：王晴天、李白露",
        "理由：如案由。",
        "議決：通過。",
    ],
    "numbered summaries": ["{n}、案由：{summary}", "提案人：{member}", "辦法：送請政府辦理。"],
    "no decision": ["民字第{n}號", "動議人：{member}", "案　由：{summary}"],
    "title after the number": ["第{n}案：{summary}", "提案人：{member}", "決議：保留。"],
}
STYLES = {
    "horizontal": {},
    "vertical, no marks": {"vertical": True, "marks": False, "tiers": 2, "skew": 1.5},
    "upside down": {"skew": 180},
}


def bare(text):
    return re.sub(r"\W", "", text)


def motions(order):
    cases = zip("一二三四", MEMBERS, SUMMARIES, strict=True)
    return [part.format(n=n, member=member, summary=summary) for n, member, summary in cases for part in ORDERS[order]]


def found_in(pages, roster=()):
    return [cells_of(entry, Roster(roster))[0] for entry in find_cases(pages)]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("order", ORDERS)
def test_labelled_entries_are_found_at_any_width_under_running_heads(order, style):
    for width in range(16, 26):
        pages = set_pages(motions(order), width=width, rows=7, head="雲朵縣議會第三屆第二次大會議事錄", **STYLES[style])
        found = found_in(pages)
        assert [bare(case["summary"]) for case in found] == list(map(bare, SUMMARIES)), width
        assert [case["member"] for case in found] == MEMBERS, width
        assert not any("議事錄" in case["full_text"] for case in found), width


@pytest.mark.parametrize("order", ORDERS)
def test_entries_need_no_hanging_indent(order):
    for width in range(16, 26):
        assert [case["summary"] for case in found_in(set_pages(motions(order), width=width, hang=0))] == SUMMARIES, (
            width
        )


def test_a_form_with_its_labels_in_cells_is_a_case():
    def form(number, member, summary):
        head = [line("編號", 0), line(str(number), 0, 4), line("提案人", 0, 9), line(member, 0, 14)]
        body = [line(summary[at : at + 16], 1 + at / 16, 4) for at in range(0, len(summary), 16)]
        return [*head, line("案", 2), line("由", 2, 2), *body, line("辦法", 6), line("如案由。", 6, 4)]

    cases = list(zip(MEMBERS, SUMMARIES, strict=True))
    found = found_in({number: form(number, *case) for number, case in enumerate(cases, 1)})
    assert [(case["member"], case["summary"]) for case in found] == cases


def test_a_case_runs_from_its_number_to_its_decision_and_has_only_its_own_text():
    found = found_in(set_pages([*motions("proposer first"), "乙、臨時動議", "主席宣告散會。"], rows=5))
    assert [(case["first_page"], case["last_page"]) for case in found] == [
        ("0001", "0001"),
        ("0001", "0002"),
        ("0002", "0003"),
        ("0003", "0004"),
    ]
    assert found[0]["summary"] == SUMMARIES[0]
    assert [bare(case["full_text"]) for case in found] == [
        bare("".join(motions("proposer first")[at : at + 3])) for at in (0, 3, 6, 9)
    ]


def test_no_case_runs_across_a_page_that_is_missing():
    pages = set_pages(motions("proposer first"), rows=6)
    del pages[2]
    assert all(entry.pages[0] == entry.pages[1] for entry in find_cases(pages)[:2])


@pytest.mark.parametrize("marks", [True, False])
def test_a_sittings_date_and_chair_go_to_its_cases(marks):
    text = [
        "雲朵縣議會第三屆第二次大會第五次會議紀錄",
        "時間：中華民國四十五年六月七日上午九時",
        "主席：高議長晴空",
        "編號：1  類別：財政  來文機關：雲朵縣政府",
        "文號：府財產字第一二三四號",
        "案由：請審議出售縣有土地案。",
        "發言議員：林議員小雲  陳議員大霧",
        "決議：通過。",
        "第六次會議紀錄",
        "時間：四十五年六月八日",
        "主席：何副議長長虹",
        "請願人：吳阿土等十二人",
        "案由：請減免水租案。",
    ]
    first, second = found_in(set_pages(text, width=30, marks=marks, vertical=not marks))
    assert first | {"summary": "", "full_text": ""} == {
        **{"sitting": "05", "date_start": "1956-06-07", "date_end": "1956-06-07", "chair": "高晴空"},
        **{"agency": "雲朵縣政府", "document_numbers": "府財產字第一二三四號", "cosigner": "林小雲，陳大霧"},
        **{"first_page": "0001", "last_page": "0001", "summary": "", "full_text": ""},
    }
    assert [second[key] for key in ("sitting", "date_start", "chair", "petitioners")] == [
        *("06", "1956-06-08", "何長虹", "吳阿土")
    ]


def test_a_numbered_paragraph_or_a_letter_is_a_case_only_if_labels_follow():
    text = [
        "一、秘書長報告出席議員已足法定人數，請主席宣告開會。",
        "二、請縣府整修雲朵大橋，以利兩岸居民通行案。",
        "提案人：林小雲",
        "決議：通過。",
        "雲朵縣政府45年6月1日府主字第123號函：",
        "檢送本年度總預算案，請審議。",
        "決議：交付審查。",
    ]
    first, second = found_in(set_pages(text, width=24))
    assert (first["summary"], first["member"]) == (SUMMARIES[0], "林小雲")
    assert (second["summary"], second["agency"]) == ("檢送本年度總預算案，請審議。", "雲朵縣政府")
    assert second["document_numbers"] == "府主字第123號"


def test_misread_labels_and_numbers_still_part_the_cases():
    slips = {
        "第二號": "第=号",
        "案由：請增": "案曲：請增",
        "決議：": "决议·",
        "案由：霧": ".案由：霧",
        "第四號 提案人": "第四號 提案入",
    }
    text = "\n".join(motions("proposer first"))
    for right, wrong in slips.items():
        text = text.replace(f"\n{right}", f"\n{wrong}")
    found = found_in(set_pages(text.split("\n"), vertical=True, marks=False))
    assert [(bare(case["summary"]), case["member"]) for case in found] == [
        *zip(map(bare, SUMMARIES), MEMBERS, strict=True)
    ]


TITLES, WIDTHS = ["案號", "案　　由", "提案人", "承辦課室", "議決"], [3, 12, 4, 4, 4]
ROWS = [[str(n), *case, "建設課", "送請縣府研究辦理"] for n, case in enumerate(zip(SUMMARIES, MEMBERS, strict=True), 1)]


@pytest.mark.parametrize("style", [{}, {"vertical": True, "marks": False}, {"skew": -2}])
@pytest.mark.parametrize("layout", [{}, {"padding": 0.6}, {"centred": True}, {"centred": True, "padding": 0.6}])
def test_table_rows_are_found_however_their_cells_are_set(layout, style):
    found = found_in(set_table(TITLES, WIDTHS, ROWS, **layout, **style))
    assert [(bare(case["summary"]), case["member"]) for case in found] == [
        *zip(map(bare, SUMMARIES), MEMBERS, strict=True)
    ]
    assert [bare(case["full_text"]) for case in found] == [bare("".join(row)) for row in ROWS]


@pytest.mark.parametrize("repeat_header", [True, False])
def test_a_row_runs_over_a_page(repeat_header):
    entries = find_cases(set_table(TITLES, WIDTHS, ROWS, rows=5, repeat_header=repeat_header))
    assert [entry.summary for entry in entries] == SUMMARIES
    assert [entry.pages for entry in entries] == [(1, 1), (1, 2), (2, 2), (2, 3)]


def test_entries_follow_a_table_on_its_page_and_the_next():
    pages = set_table(TITLES, WIDTHS, ROWS[:1])
    pages[1] += [line("乙、臨時動議事項", 4), line(f"案由：{SUMMARIES[2]}", 5)]
    pages[2] = set_pages(motions("proposer first")[9:])[1]
    assert [entry.summary for entry in find_cases(pages)] == [SUMMARIES[0], SUMMARIES[2], SUMMARIES[3]]


def test_a_speech_has_no_cases():
    speech = "各位同仁：本次大會提案人數眾多，案由各異，決議事項均已送請縣府辦理，說明如附件。" * 6
    assert find_cases(set_pages([speech], hang=0, width=17)) == []


@pytest.mark.parametrize(
    ("read", "names"),
    [
        ("林小雲陳大霧張簡春風", ["林小雲", "陳大霧", "張簡春風"]),
        ("林 森 王晴天、李白 露等十二人", ["林森", "王晴天", "李白露"]),
        ("林議員小雲陳議員大霧", ["林小雲", "陳大霧"]),
        ("劉議員天明 陳議員澤 林議員小雲 連議員立 韓議員白露", ["劉天明", "陳澤", "林小雲", "連立", "韓白露"]),
        ("笛布斯‧顗賚、雲朵縣政府", ["笛布斯‧顗賚", "雲朵縣政府"]),
        ("穎艾達利", ["穎艾達利"]),
        ("黄彩紅、陈大霧、林□雲", ["黃彩虹", "陳大霧", "林小雲"]),
        ("黃彩鳳", ["黃彩鳳"]),  # Someone else, not a slip.
        ("王清天", ["王清天"]),  # It could be either of two.
    ],
)
def test_names_are_cut_apart_and_mended(read, names):
    roster = Roster(["林小雲", "陳大霧", "黃彩虹", "王晴天", "王青天"])
    assert [found.name for found in roster.names_in(read)] == names


_VOCABULARY = "案由 案 由 編號 提案人 決議 第一號 一、 ： 。 1 林小雲 請修橋樑案 主席 日期 80年4月"
_WORDS = st.sampled_from(_VOCABULARY.split())
_LINES = st.builds(
    lambda words, row, column, vertical: line("".join(words), row / 2, column, vertical=vertical),
    *(st.lists(_WORDS, max_size=4), st.integers(0, 12), st.integers(0, 20), st.booleans()),
)
_HEAPED = st.builds(lambda word: Line(word, ((0, 0, 0, 0),) * len(word)), _WORDS)


@settings(max_examples=60)
@given(st.dictionaries(st.integers(1, 3), st.lists(_LINES | _HEAPED, max_size=12)), st.booleans())
def test_any_lines_give_cases_on_their_own_pages(pages, under_a_header):
    header = set_table(TITLES, WIDTHS, ROWS[:1])[1] if under_a_header else []
    for case in found_in({number: header * (number < 3) + lines for number, lines in pages.items()}):
        assert min(pages) <= int(case["first_page"]) <= int(case["last_page"]) <= max(pages)


@pytest.mark.corpus
@pytest.mark.parametrize("name", sample_cases.PDFS)
def test_the_sample_pdfs_give_their_cases(shared, name):
    books = shared / "data" / "books"
    entries = find_cases(sample_cases.layer_pages(books / f"{name}.pdf"))
    score = sample_cases.score(entries, sample_cases.answers(books, name))
    assert score.cases == sample_cases.PDFS[name]
    assert score.right >= 0.95 * score.cases and score.spurious <= 0.05 * score.proposed, score


def test_the_demos_book_has_cases_to_propose():
    found = found_in(dict(enumerate(book.pages(), 1)))
    assert [(case["member"], case["summary"]) for case in found[:3]] == [
        (row["議員"], row["案由"]) for row in book.rows()
    ]
    assert [case["first_page"] for case in found[3:]] == ["0002"] * 3 + ["0003"] * 3
