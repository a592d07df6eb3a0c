import pytest
from hypothesis import given
from hypothesis import strategies as st
from opencc import OpenCC

from codetables.notation.folding import VARIANT_GROUPS, fold
from codetables.notation.folding_simplified import is_simplified, traditional_readings


@pytest.mark.parametrize(
    "one, other",
    [
        *[
            "台臺",
            "黄黃",
            "啓啟",
            "裏裡",
            "徳德",
            "髙高",
            "𠮷吉",
            "脚腳",
            "\uf9e1李",
            "\U0002f800丽",
            "Ａa",
            "１1",
            "，,",
            "‧．",
        ],
        ("葛\U000e0100", "葛"),
        ("道\u200b路", "道路"),
        ("STRASSE", "straße"),
        ("e\u0301", "É"),
    ],
)
def test_shapes_of_one_character_fold_together(one, other):
    assert fold(one) == fold(other)


DIFFERENT = "余餘 范範 游遊 里裡 后後 干幹 于於 鍾鐘 谷穀 沈瀋 杰傑 台颱 面麵 涂塗 岳嶽"


@pytest.mark.parametrize("pair", DIFFERENT.split())
def test_different_characters_stay_apart(pair):
    assert fold(pair[0]) != fold(pair[1])


def test_the_pairs_that_split_real_names_fold_together(shared):
    pairs = [line.split() for line in (shared / "data/names/variant-characters.tsv").read_text().splitlines()]
    assert len(pairs) == 27
    assert [pair for pair in pairs if fold(pair[0]) != fold(pair[1])] == []


@pytest.mark.parametrize("profile", ["t2tw", "t2hk"])
def test_regional_shapes_outside_big5_fold_together(profile):
    characters = [chr(code) for code in range(0x4E00, 0xA000)]
    pairs = zip(characters, OpenCC(profile).convert("\n".join(characters)).split("\n"), strict=True)
    rare = [(a, b) for a, b in pairs if a != b and not (a.encode("big5", "ignore") and b.encode("big5", "ignore"))]
    assert len(rare) > 20
    assert [(a, b) for a, b in rare if fold(a) != fold(b)] == []


def test_each_shape_is_in_one_group_and_folds_to_its_first():
    assert len("".join(VARIANT_GROUPS)) == len(set("".join(VARIANT_GROUPS)))
    assert [group for group in VARIANT_GROUPS if fold(group) != group[0] * len(group)] == []


@given(st.text(st.characters(exclude_categories=["Mn", "Mc"])))
def test_folding_twice_changes_nothing_more(text):
    assert fold(fold(text)) == fold(text)


def test_only_a_character_that_is_never_traditional_tells_of_simplified_text():
    assert [character for character in "长机议里余后台涂杰路a" if is_simplified(character)] == list("长机议")
    assert traditional_readings("发") == set("发發髮")
