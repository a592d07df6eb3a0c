import pytest

from archive.catalogue import identifiers
from archive.models import Segment
from archive.search.query import quoted
from authority.merging import merge, unmerge
from authority.models import Entry, Variant
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.searching import entry_of, facets, found, pks, ranked

pytestmark = pytest.mark.django_db


def test_every_searchable_field_is_found_and_can_be_searched_alone():
    case = make_case(
        summary="甲案由",
        full_text="乙全文",
        member=["丙雲朵"],
        cosigner=["丁雲朵"],
        petitioners="戊請願",
        agency=["己水利局"],
        document_numbers="庚字第1號",
        tags=["辛主題"],
        notes="不可檢索",
    )
    tape = make_tape(summary="壬問政", official=["癸晨曦"], segments=[Segment(("子晚霞",), 0, 60, topic="丑段落")])
    item = make_file_item(summary="寅題名", content_description="卯描述", identifier="XY-辰")
    for record, parameter, words in [
        (case, "in_title", "甲"),
        (case, "in_full_text", "乙"),
        (case, "in_member", "丙丁"),
        (case, "in_name", "丙丁戊"),
        (case, "in_agency", "己"),
        (case, "in_document_number", "庚"),
        (case, "in_tag", "辛"),
        (tape, "in_content", "壬"),
        (tape, "in_official", "癸"),
        (tape, "in_segment", "子丑"),
        (item, "in_title", "寅"),
        (item, "q", "卯"),
        (item, "in_identifier", "辰"),
    ]:
        for word in words:
            assert found(word) == found(**{parameter: word}) == pks(record), word
            assert not found(**{"in_tag" if parameter == "in_title" else "in_title": word})
    assert found("第八屆 第一次定期大會 第五次會議 民政") == found(tape.title) == pks(tape)
    assert not found("不可檢索")


def test_no_match_crosses_two_fields_names_or_records():
    make_case(summary="甲乙", full_text="丙丁", member=["林雲朵", "陳晨曦"], tags=["戊", "己"])
    make_case(summary="庚辛")
    for first, second in ("乙丙", "朵陳", "戊己", "曦庚"):
        assert found(first) and found(second)
        for between in ("", " ", "，", "\0", "\n"):
            assert not found(quoted(first + between + second))


def test_variants_are_equal_and_different_characters_are_not():
    plain, variant = make_case(summary="臺北黃啟ＡＢＣ１李"), make_case(summary="台北黄啓abc1\uf9e1")
    surnames, words = make_case(summary="余范游里"), make_case(summary="餘範遊裡")
    rare = make_case(summary="𦰡拔林𥕢")
    assert found("台北黃啓Abc1李") == pks(plain, variant)
    for one, other in zip("余范游里", "餘範遊裡", strict=True):
        assert (found(one), found(other)) == (pks(surnames), pks(words))
    assert found("𦰡") == found("林𥕢") == pks(rare)


def test_simplified_queries_find_traditional_text():
    chief, stray = make_case(summary="里長要求幹部發展機構"), make_case(summary="里长")
    make_case(summary="范溫泉")
    assert found("里长") == pks(chief, stray)
    assert found("机构") == found("干部 发展") == found('"发展机构"') == pks(chief)
    assert found('"里长"') == pks(stray)
    assert not found("干部") and not found("範 温泉")


def test_and_or_phrases_and_minus():
    both, road, lamp = (make_case(summary=text) for text in ("道路 路燈", "道路", "路燈"))
    assert found("道路\u3000路燈") == found('"路 路"') == pks(both)
    assert found("道路 OR 路燈") == pks(both, road, lamp)
    assert found("道路 -路燈") == found("-路燈") == pks(road)
    assert found('路 -"路 路"') == pks(road, lamp)
    assert found("沒有 OR -道路") == pks(lamp)


@pytest.mark.parametrize(
    "title",
    [
        "氣溫 -5度 請救助 5度",
        '"甲""乙" 與 "丙',
        "A OR B AND 100%_*\\",
        "<b>地點：台南</b>（一）、「二」…",
        "第一行\n\u3000第二行",
        "路路路路路",
        "-",
    ],
)
def test_a_record_is_found_by_pasting_its_title(title):
    record = make_case(summary=title)
    assert record.pk in found(title) and record.pk in found(record.title) and record.pk in found(quoted(title))


def test_wildcards_are_plain_text():
    record = make_case(summary="50%_*\\")
    make_case()
    assert found("%") == found("_") == found("*") == found("\\") == pks(record)


def test_the_end_of_a_very_long_text_is_found():
    record = make_case(full_text="道路" * 499_990 + "雲朵盡頭")
    assert found("路雲朵盡頭") == found("路道" * 4) == pks(record)
    assert not found("路路")


def test_a_former_identifier_still_finds_its_record():
    record = make_case(identifier="OLD-77")
    identifiers.renumber(record, "NEW-88")
    assert found("old-77") == found("NEW-88") == pks(record)


def test_relevance_puts_titles_before_full_text_and_proposers_before_signers():
    body, title = make_case(full_text="談到水庫"), make_case(summary="整治水庫淤積案")
    signer, proposer = make_case(cosigner=["林雲朵"]), make_case(member=["林雲朵"])
    assert ranked("水庫") == [title.pk, body.pk]
    assert ranked("林雲朵") == [proposer.pk, signer.pk]


def test_any_spelling_of_a_person_finds_all_their_records_until_unmerged():
    old, new, titled = make_case(member=["林晚霞"]), make_case(member=["林雲朵"]), make_case(chair=["林議長雲朵"])
    both = make_case(member=["林雲朵"], cosigner=["林晚霞"], petitioners="陳請願")
    before = facets()["person"]
    assert found("林雲朵") == pks(new, titled, both)

    merge(entry_of(new), [entry_of(old)])
    entry = Entry.objects.get(pk=entry_of(new))
    entry.variants.add(Variant(name="Ina Kulas"))
    entry.save()
    everything = pks(old, new, titled, both)
    assert found("林晚霞") == found("林云朵 OR 林雲朵") == found("ina kulas") == found(in_member="林晚霞") == everything
    assert found(person=entry_of(old)) == found(person=entry_of(new)) == everything
    assert found('"林晚霞"') == pks(old, both)
    assert not found(in_title="林晚霞") and not found("-林晚霞")
    assert facets()["person"] == {"林雲朵": 4}

    unmerge(entry_of(old))
    assert found("林晚霞") == pks(old, both)
    assert facets()["person"] == before == {"林雲朵": 3, "林晚霞": 2}
