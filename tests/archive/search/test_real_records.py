import json
import random
import re
from collections import defaultdict
from functools import cache
from importlib.resources import files

import pytest
from django.http import QueryDict
from opencc import OpenCC
from pypinyin import lazy_pinyin

from archive.catalogue.loading import stream_records
from archive.ingest.importer import Options, Source, import_files
from archive.models import Card
from archive.search.query import quoted
from codetables.notation.folding import fold
from tests.support.searching import found, offers, ranked

# Committed batch by batch, as in use: PostgreSQL is slow to check a whole catalogue's keys in one transaction.
pytestmark = pytest.mark.django_db(transaction=True)


def values_of(record):
    values = [record.summary, record.identifier, record.scan_number, *record.parts.tags]
    values += [*record.document_numbers.split("；"), *(name.written for name in record.parts.names)]
    return [value for value in values if value]


def plainly(text):
    return " ".join(f"<{fold(text)}>".split())[1:-1]


@pytest.mark.corpus
def test_searching_the_real_records(shared, subtests):
    """One test, since the import takes longer than all its checks."""
    books = sorted((shared / "data" / "records").rglob("*.xlsx"))
    import_files([Source(book.name, book) for book in books], Options(publish=True, add_codes=True))
    records = list(stream_records(Card.objects.all(), batch=2000))
    with subtests.test("phrases equal a plain scan"):
        check_phrases(records)
    with subtests.test("the sample of queries"):
        check_sample_queries(shared / "data" / "queries.tsv")
    with subtests.test("seeded slips"):
        check_seeded_queries(records)
    with subtests.test("roles and ranking"):
        assert len(found("淹水", in_member="蔡育輝")) == 66
        assert len(found("淹水", in_member="蔡育輝", role="member")) == 9
        titles = {record.pk: record.summary for record in records}
        assert all(re.search("(?<![0-9])0206(?![0-9])", titles[pk]) for pk in ranked("0206")[:4])


def leads_to(typed, meant):
    """Whether one of the first three offers finds exactly the records that the search `meant` does."""
    wanted = found(**dict(QueryDict(meant).lists()))
    assert wanted, meant
    return any(found(**dict(QueryDict(offer).lists())) == wanted for offer in offers(typed)[:3])


def check_sample_queries(path):
    lines = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()[1:]]
    assert len(lines) >= 15
    assert [typed for typed, meant, _kind in lines if not leads_to(typed, meant)] == []


def check_seeded_queries(records):
    """Words come from a general dictionary and the records' names, and slips from Big5, not from our own tables."""
    chance, missed = random.Random(15), []
    homophones = defaultdict(list)
    for code in range(0xA440, 0xC67F):
        if len(character := code.to_bytes(2).decode("big5", "ignore")) == 1 and not character.isascii():
            homophones[lazy_pinyin(character)[0]].append(character)
    made = 0
    while made < 200:
        record = chance.choice(records)
        words = words_of(record)
        if len(words) < 2:
            continue
        first, second = chance.sample(words, 2)
        if made % 2:
            typed, meant = first + second, f"{first} {second}"
        else:
            at = chance.randrange(len(first))
            typed, meant = (
                first[:at] + chance.choice(homophones[lazy_pinyin(first[at])[0]] or "口") + first[at + 1 :],
                first,
            )
        if not found(typed):
            made += 1
            missed += [] if leads_to(typed, f"q={meant}") else [(typed, meant, offers(typed))]
    print(f"{200 - len(missed)} of 200", *missed, sep="\n")
    assert len(missed) <= 20


def words_of(record):
    text = record.summary[:80]
    pieces = {text[start : start + size] for size in (2, 3, 4) for start in range(len(text))}
    names = [name.written for name in record.parts.names if name.role == "member"][:1]
    words = sorted(pieces & dictionary()) + [name for name in names if re.fullmatch("[一-鿿]{3}", name)]
    return [word for word in words if not any(word != other and word in other for other in words)]


@cache
def dictionary():
    """pypinyin's phrases, in Traditional characters."""
    phrases = json.loads(files("pypinyin").joinpath("phrases_dict.json").read_text(encoding="utf-8"))
    return set(OpenCC("s2tw").convert(" ".join(phrases)).split())


def check_phrases(records):
    written = {record.pk: values_of(record) for record in records}
    folded = {pk: "\0".join(map(plainly, values)) for pk, values in written.items()}
    chance, ids = random.Random(4), sorted(written)
    assert len(ids) == 19_503

    for _ in range(300):
        values = written[chance.choice(ids)]
        (value,) = chance.choices(values, list(map(len, values)))
        length = min(chance.randint(1, 8), len(value))
        start = chance.randrange(len(value) - length + 1)
        piece = value[start : start + length]
        sought = plainly(piece)
        assert found(quoted(piece)) == {pk for pk, text in folded.items() if sought in text}, piece

    assert found("台南") == found("臺南") >= {pk for pk, values in written.items() if "台南" in values[0]} != set()
    awkward = [pk for pk in ids if any(mark in written[pk][0] for mark in ('"', "“", " -", "－", "\n"))]
    for pk in chance.sample(ids, 20) + chance.sample(awkward, 20) + [max(ids, key=lambda pk: len(written[pk][0]))]:
        assert pk in found(written[pk][0]), written[pk][0]
