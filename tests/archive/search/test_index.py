import random
from collections import Counter

import pytest
from django.core.management import call_command
from django.db import transaction

from archive.catalogue import cards, deleting
from archive.models import Case, IndexArray, IndexBlock, Level, RecordTag
from archive.search import index, matching, snapshot, storage, verification
from codetables.models import Code
from tests.support.factories import make_case, make_level, make_tape, make_user
from tests.support.reviewing import edit, stored
from tests.support.searching import facets, found, pks

pytestmark = pytest.mark.django_db


def test_the_index_follows_edits_withdrawal_and_deletion():
    record, user = make_case(summary="舊案由"), make_user()
    revision = edit(record, user, summary="新案由")
    assert found("舊案由") == pks(record) and not found("新案由")
    assert list(verification.problems()) == []
    revision.publish()
    assert found("新案由") == pks(record) and not found("舊案由")
    stored(record).unpublish()
    assert not found("新案由")
    stored(record).delete()
    assert list(verification.problems()) == []
    assert not IndexArray.objects.exists()


def test_a_rolled_back_write_leaves_no_trace():
    kept = make_case(summary="留下")
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        deleting.delete_records([kept.pk])
        gone = make_case(summary="撤回")
        assert found() == pks(gone)
        raise ZeroDivisionError
    later = make_case(summary="其後")
    assert (found("留下"), found("撤回"), found("其後")) == (pks(kept), set(), pks(later))


def test_a_save_that_changes_nothing_searched_writes_no_block():
    record = make_case()
    before = list(IndexBlock.objects.values_list("token", "dead"))
    Case.objects.filter(pk=record.pk).update(shelf="三樓")
    cards.refresh([record.pk])
    assert list(IndexBlock.objects.values_list("token", "dead")) == before


def test_a_tapes_title_follows_its_level_and_its_code():
    tapes = [make_tape(), make_tape()]
    sitting = Level.objects.get(pk=make_level("003/08/01OA/05").pk).specific
    fonds = sitting.get_ancestors().get(depth=3).specific
    fonds.title = "晨曦縣議會"
    fonds.save_revision().publish()
    code = Code.objects.get(pk=tapes[0].interpellation_id)
    code.name = "內務質詢"
    code.save()
    assert found("晨曦縣議會") == found("內務") == pks(*tapes)
    assert list(verification.problems()) == []


def test_random_writes_keep_it_equal_to_a_scan_while_blocks_are_joined(monkeypatch):
    monkeypatch.setattr(index, "_SIZES", (100, 300))
    monkeypatch.setattr(index, "_JOINED_AT", 3)
    monkeypatch.setattr(matching, "_BYTES_AT_ONCE", 2 * matching._LEAST_ASSUMED)
    monkeypatch.setattr(snapshot, "_ROWS_AT_ONCE", 4)
    chance, texts = random.Random(1), {}
    for _ in range(70):
        text, action = "".join(chance.choices("甲乙丙", k=chance.randint(1, 9))), chance.random()
        if action < 0.5 or not texts:
            texts[make_case(summary=text, tags=[text[0]]).pk] = text
        elif action < 0.85:
            pk = chance.choice(sorted(texts))
            Case.objects.filter(pk=pk).update(summary=text)
            cards.refresh([pk])
            texts[pk] = text
        else:
            deleting.delete_records([pk := chance.choice(sorted(texts))])
            del texts[pk]
        word = "".join(chance.choices("甲乙丙", k=chance.randint(1, 3)))
        assert found(in_title=word) == {pk for pk, text in texts.items() if word in text}
    assert facets()["tag"] == Counter(RecordTag.objects.values_list("tag__name", flat=True))
    assert 1 < IndexBlock.objects.count() < len(texts) / 2
    assert list(verification.problems()) == []


def test_long_texts_written_together_are_spread_over_blocks(monkeypatch):
    records = [make_case(full_text="水" * 400) for _ in range(4)]
    monkeypatch.setattr(index, "_SIZES", (600,))
    index.rebuild()
    assert list(IndexBlock.objects.values_list("records", flat=True)) == [2, 2]
    assert found("水水") == pks(*records)


def test_a_search_starts_again_if_its_blocks_are_replaced_meanwhile(monkeypatch):
    record, postings = make_case(summary="水庫"), matching._postings

    def after_a_rebuild(*arguments):
        monkeypatch.setattr(matching, "_postings", postings)
        index.rebuild()
        return postings(*arguments)

    monkeypatch.setattr(matching, "_postings", after_a_rebuild)
    assert found("水庫") == pks(record)


def slot(number):
    return IndexArray.objects.filter(key=storage.key_of(IndexBlock.objects.get().pk, number))


@pytest.mark.parametrize(
    "harm, words",
    [
        (lambda: Case.objects.update(summary="水庫二"), "out of date"),
        (lambda: slot(ord("庫")).delete(), "out of date"),
        (lambda: slot(ord("庫")).update(data=b"\xff" * 4), "damaged"),
        (lambda: slot(storage.ROWS).update(data=b"abc"), "damaged"),
        (lambda: storage.delete_block(IndexBlock.objects.get()), "missing"),
        (lambda: storage.write_block(storage.read_batch(IndexBlock.objects.get())), "twice"),
        (lambda: IndexBlock.objects.update(version="0"), "another version"),
    ],
)
def test_verify_finds_a_stale_index_and_the_command_mends_it(harm, words, capsys):
    record = make_case(summary="水庫")
    harm()
    assert words in " ".join(verification.problems())
    call_command("rebuild_search_index")
    assert "已為 1 筆紀錄建立索引" in capsys.readouterr().out
    assert list(verification.problems()) == []
    assert found("水庫") == pks(record)


def test_setup_rebuilds_only_an_index_of_another_version():
    make_case()
    token = IndexBlock.objects.get().token
    index.ensure_current()
    assert IndexBlock.objects.get().token == token
    IndexBlock.objects.update(version="0")
    index.ensure_current()
    assert IndexBlock.objects.get().version == storage.VERSION
