import random

import pytest

from archive.catalogue.loading import stream_records
from archive.ingest.importer import Options, Source, import_files
from archive.models import Card
from archive.search.query import quoted
from codetables.notation.folding import fold
from tests.support.searching import found

# Committed batch by batch, as in use: PostgreSQL is slow to check a whole catalogue's keys in one transaction.
pytestmark = pytest.mark.django_db(transaction=True)


def values_of(record):
    values = [record.summary, record.identifier, record.scan_number, *record.parts.tags]
    values += [*record.document_numbers.split("；"), *(name.written for name in record.parts.names)]
    return [value for value in values if value]


def plainly(text):
    return " ".join(f"<{fold(text)}>".split())[1:-1]


@pytest.mark.corpus
def test_phrases_equal_a_plain_scan_of_the_real_records(shared):
    books = sorted((shared / "data" / "records").rglob("*.xlsx"))
    import_files([Source(book.name, book) for book in books], Options(publish=True, add_codes=True))
    written = {record.pk: values_of(record) for record in stream_records(Card.objects.all(), batch=2000)}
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
