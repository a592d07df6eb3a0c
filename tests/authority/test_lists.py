"""Cells of names, as people write them."""

import random

import pytest

from archive.catalogue.name_cells import names_by_role, names_in
from authority.reading import names_nobody, read_name

WHOLE = [
    "施余興望 Tjakumay Tagaw",
    "陳　菊",
    "笛布斯‧顗賚",
    "谷辣斯．尤達卡",
    "張廖 萬堅",
    "林 望 晴",
    "議長 邱莉莉",
    "歐陽 龍",
]


@pytest.mark.parametrize("written", WHOLE)
def test_one_name_stays_whole(written):
    assert names_in(written, "member") == [written] and read_name(written).person


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("陳　菊　林望晴", "陳　菊|林望晴"),
        ("1.林望晴 2.陳雲川", "林望晴|陳雲川"),
        ("林望晴及陳雲川", "林望晴|陳雲川"),
        ("林望晴 議員/陳雲川 等3人", "林望晴 議員|陳雲川 等3人"),
        ("（林望晴、陳雲川）", "林望晴|陳雲川"),
        ("林望晴（甲，乙） 陳雲川", "林望晴（甲，乙）|陳雲川"),
    ],
)
def test_plainly_several_names_are_split(cell, names):
    assert names_in(cell, "member") == names.split("|")


@pytest.mark.parametrize(
    "written",
    [
        "許望晴郭雲川黃遠山",
        "林望晴‧陳雲川",
        "九十八年七月",
        "林望晴3",
        "台北縣）",
        "連署人",
        "請願人：王小民",
        "林望晴 連署人：陳雲川",
    ],
)
def test_other_text_names_nobody(written):
    assert names_in(written, "member") == [written] and names_nobody(written)


def test_any_labelled_list_gives_back_its_names_and_roles():
    chance = random.Random(14)

    def some_names():
        given = chance.sample("望晴雲川遠山海帆星月", 8)[: 2 * chance.randint(1, 4)]
        return [chance.choice("陳林黃張李") + "".join(given[at : at + 2]) for at in range(0, len(given), 2)]

    for _ in range(500):
        members, cosigners = some_names(), some_names()
        between, colon = (
            chance.choice(["、", "，", " ", "　", ".", "\n", "/", "; "]),
            chance.choice(["：", ":", " ： ", " "]),
        )
        label = chance.choice(["提案人", "提 案 人"])
        cell = f"{label}{colon}{between.join(members)} 連署人{colon}{between.join(cosigners)}"
        assert names_by_role(cell, "member", ("member", "cosigner")) == {"member": members, "cosigner": cosigners}


def test_no_cell_loses_a_character_of_a_name_or_makes_a_person_of_digits():
    chance = random.Random(14)
    pieces = [
        "林望晴",
        "陳",
        "菊",
        "郭雲川",
        " ",
        "　",
        "、",
        "（",
        "）",
        ".",
        "1",
        "98年",
        "議員",
        "‧",
        "&#28810;",
        "Tagaw",
    ]
    for _ in range(2000):
        cell = "".join(chance.choices(pieces, k=chance.randint(1, 8)))
        names = names_in(cell, "member")
        assert {c for c in cell if c.isalpha()} == {c for c in "".join(names) if c.isalpha()}, cell
        assert not any(c.isdigit() for name in names for c in read_name(name).person.partition("（")[0]), cell


def test_real_councillors_are_one_name_each(shared):
    names = (shared / "data/names/councillors.txt").read_text().splitlines()
    assert [name for name in names if len(names_in(name, "member")) != 1 or names_nobody(name)] == []
