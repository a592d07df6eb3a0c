import gc
import json
import random
from itertools import combinations

import pytest
from django.core.management import call_command

from archive.models import Segment
from archive.names.suggesting import open_suggestions, suggest_merges
from authority.keys import name_key
from authority.merging import declare_distinct, merge, unmerge
from authority.models import Entry
from authority.suggestions.likeness import shape_likeness, sound_likeness
from authority.suggestions.pairing import Candidate, find_pairs
from authority.suggestions.ranking import rank
from tests.support.factories import make_case, make_tape
from tests.support.names import entry, make_entry


def ranked(*names, kind="person"):
    return rank([Candidate(pk, kind, frozenset([name_key(name)])) for pk, name in enumerate(names)])


def suggested():
    names = dict(Entry.objects.values_list("pk", "name"))
    return [(names[likely.first_id], names[likely.second_id], likely.reasons) for likely in suggest_merges()]


@pytest.mark.parametrize(
    ("one", "another", "reason"),
    [
        ("周鍚瑋", "周錫瑋", "looks"),
        ("林亦華", "林奕華", "sounds"),
        ("林望晴", "林望情", "looks_and_sounds"),
        ("林望晴", "林望擎", "sounds"),
        ("林望晴", "林晴望", "swapped"),
        ("陳賴素美", "陳賴素", "dropped"),
        ("周鍾\ue000", "周鍾㴴", "missing"),
        ("詹\ue0ac凱", "詹凱", "missing"),
        ("Ingay Tali穎艾達利", "穎艾達利", "romanised"),
        ("Ingay Tali穎艾達利", "Ingay Tali", "romanised"),
        ("Ingay Tali穎艾達利", "Ingay Tali英愛達立", "same_romanised"),
        ("林望晴", "林望晴", "same"),
    ],
)
def test_each_kind_of_slip_is_found_with_its_reason(one, another, reason):
    assert [likely.reasons for likely in ranked(one, another)] == [[reason]]


def test_names_that_merely_share_characters_are_not_suggested():
    assert ranked("林望晴", "林望海", "陳望晴", "林晴") == []


def test_agencies_match_by_short_forms_but_not_across_numbers():
    assert len(ranked("雲朵市政府警察局", "雲朵市警察局", kind="agency")) == 1
    assert len(ranked("審計部臺灣省雲朵市審計室", "雲朵市審計室", kind="agency")) == 1
    assert ranked("雲朵市政府第十科", "雲朵市政府第四科", kind="agency") == []


def test_few_of_the_real_councillors_are_taken_for_each_other(shared):
    names = (shared / "data" / "names" / "councillors.txt").read_text().splitlines() + ["周錫瑋", "林亦華"]
    pairs = [{names[likely.first_id], names[likely.second_id]} for likely in ranked(*names)]
    assert {"周鍚瑋", "周錫瑋"} in pairs and {"林亦華", "林奕華"} in pairs
    assert len(pairs) < len(names) / 20


@pytest.mark.django_db
class TestContext:
    def test_a_rare_spelling_beside_a_frequent_one_in_the_same_term_comes_first(self):
        for _ in range(10):
            make_case(member=["林望晴", "黃聽雨"])
        make_case(member=["林望情", "林望海"])
        make_case(at="003/01/01OA", member=["黃廳雨", "黃聽海"])
        first, *rest = suggested()
        assert first == ("林望晴", "林望情", ["looks_and_sounds", "rare"])
        assert sorted(rest) == [("林望晴", "林望海", ["differs", "rare"]), ("黃聽雨", "黃廳雨", ["looks_and_sounds"])]

    def test_two_names_on_one_motion_are_two_people_but_on_one_tape_may_be_one(self):
        make_case(member=["林望晴"], cosigner=["林望情"])
        make_tape(member=["周秋霽"], segments=[Segment(("周秋齊",), 0, 60)])
        assert [pair[:2] for pair in suggested()] == [("周秋霽", "周秋齊")]

    def test_the_same_name_in_another_council_is_suggested_unless_births_differ(self):
        for name, born in (("林望晴", ""), ("黃聽雨", "1950-00-00")):
            make_entry(name, born="1930-00-00")
            make_entry(name, council="005a", born=born)
        assert suggested() == [("林望晴", "林望晴", ["same", "other_council"])]

    def test_not_the_same_is_remembered_through_a_merge(self):
        keep, one, another = (make_entry(name).pk for name in ("高遠嵐", "林望晴", "林望情"))
        assert len(suggested()) == 1
        declare_distinct(one, another)
        assert open_suggestions() == [] == suggested()
        merge(keep, [one])
        assert suggested() == []

    def test_the_stored_queue_follows_merges(self):
        one, another = (make_entry(name).pk for name in ("林望晴", "林望情"))
        found = suggest_merges()
        merge(one, [another])
        assert open_suggestions() == []
        unmerge(another)
        assert open_suggestions() == found != []

    def test_the_command_prints_only_json(self, capsys):
        make_case(member=["林望情"])
        make_case(member=["林望晴"])
        make_case(member=["林望晴"])
        call_command("suggest_merges", "--json")
        (pair,) = json.loads(capsys.readouterr().out)
        assert (pair["a"], pair["b"]["name"]) == ({"id": entry("林望晴").pk, "name": "林望晴"}, "林望情")
        assert 0.5 < pair["score"] < 1 and pair["reason"] == "一字之差，形近且音近；出現在同一屆"


def test_a_failed_search_leaves_garbage_collection_on_though_another_had_paused_it(db, monkeypatch):
    monkeypatch.setattr("archive.names.suggesting.rank", lambda *given: 1 / 0)
    gc.disable()
    try:
        with pytest.raises(ZeroDivisionError):
            suggest_merges()
        assert gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.parametrize("seed", range(5))
def test_like_characters_are_paired_as_by_comparing_every_two_names(seed):
    rng, missing = random.Random(seed), "\ue000"
    names = sorted({"".join(rng.choices("晴情擎錫鍚亦奕林王" + missing, k=rng.randint(2, 4))) for _ in range(300)})
    rng.shuffle(names)

    def one_slip_apart(name, other):
        differing = [two for two in zip(name, other, strict=False) if two[0] != two[1]]
        if len(name) != len(other) or len(differing) != 1:
            return False
        return missing in differing[0] or shape_likeness(*differing[0]) or sound_likeness(*differing[0])

    expected = sorted(sorted(two) for two in combinations(names, 2) if one_slip_apart(*two))
    pairs = find_pairs(Candidate(pk, "person", frozenset([name])) for pk, name in enumerate(names))
    found = sorted(sorted((names[pair.one.id], names[pair.another.id])) for pair in pairs if pair.characters)
    assert len(expected) > 50
    assert found == expected
