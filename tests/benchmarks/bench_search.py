"""Search with facets against the same search by LIKE.

LIKE gets the easiest job we can give it: one narrow table of each record's folded text, scanned once, with the
facets grouped from the kept ids. Both must give the same counts. Ours also names every facet value.
"""

import statistics
import subprocess

from django.db import connection, transaction
from django.http import QueryDict
from django.test import Client
from django.utils.http import urlencode

from archive import access
from archive.access.visit import Visit
from archive.models import IndexBlock
from archive.search import storage
from archive.search.counting import count_hits
from archive.search.criteria import read_criteria
from archive.search.facets import LABELS, facets_of
from archive.search.ordering import Ordering
from archive.search.service import find_public
from archive.search.views import FACET_SIZE, PAGE_SIZE
from archive.search.zones import searchable
from codetables.stamps import touch
from tests.benchmarks.harness import catalogue, command, median_seconds, seconds, sized

WORDS = """
    路 水 建請 道路 改善 市政府 排水 台南 安全 學校 交通 補助 公園 預算 停車場
    路燈 農民 原住民 觀光 社區 消防 垃圾 自治條例 登革熱 圖書館 漁港 橋樑 自來水 高速公路 老人
""".split()  # noqa: SIM905
COLUMNS = ("kind", "year", "fonds_id", "term_id", "session_id", "classification_id")
LINKED = (
    "SELECT entry, COUNT(*) FROM ("
    "SELECT u.record_id, u.entry_id AS entry FROM hit CROSS JOIN archive_nameuse u "
    "WHERE u.record_id = hit.record_id AND u.entry_id IS NOT NULL UNION "
    "SELECT u.record_id, u.agency_id FROM archive_nameuse u "
    "WHERE u.agency_id IS NOT NULL AND u.record_id IN (SELECT record_id FROM hit)) named GROUP BY entry",
    "SELECT t.tag_id, COUNT(*) FROM hit CROSS JOIN archive_recordtag t "
    "WHERE t.content_object_id = hit.record_id GROUP BY t.tag_id",
)
WORKER = """
from django.test import Client
client = Client(headers={"host": "localhost"})
for query in ("", "?q=路", "?q=0", "?q=建請&sort=identifier&page=9999", "?q=台南市政府&sort=date"):
    assert client.get("/search/" + query).status_code == 200
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def measure(figures):
    with catalogue(sized(500_000)):
        figures.at_most("A process that has searched, MB", worker_megabytes(), 250)
        against_like(figures)
        whole_pages(figures)


def search(**params):
    finder = find_public(read_criteria(QueryDict(urlencode(params))), Visit(None))
    facets_of(finder, dict.fromkeys(LABELS, FACET_SIZE))
    Ordering(finder, access.public_cards(finder.visit.levels))[:PAGE_SIZE]
    return finder


@transaction.atomic
def search_after_a_change():
    touch(storage.STAMP)
    search()
    transaction.set_rollback(True)


@transaction.atomic
def make_plain_text():
    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMPORARY TABLE plain (record_id integer PRIMARY KEY, text text)")
        for block in IndexBlock.objects.all():
            batch = storage.read_batch(block)
            text = batch.characters.tobytes().decode("utf-32-le").replace("\0", "\n")
            ends = batch.rows["length"].cumsum().tolist()
            values = (text[start:end] for start, end in zip([0, *ends], ends, strict=False))
            rows = list(zip(batch.rows["record_id"].tolist(), values, strict=True))
            cursor.executemany("INSERT INTO plain VALUES (%s, %s)", rows)
        cursor.execute("ANALYZE plain")


def like_count(word):
    with connection.cursor() as cursor:
        cursor.execute("SELECT COUNT(*) FROM plain WHERE text LIKE %s", [f"%{searchable(word)}%"])
        return cursor.fetchone()[0]


def like_search(word):
    return counts_among("SELECT record_id FROM plain WHERE text LIKE %s", f"%{searchable(word)}%")


def counts_among(matching, value):
    """The counts by each column, by entry and by tag, of the public records that a query gives."""
    cards = access.public_cards().values("record_id", *COLUMNS)
    sql, params = cards.query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(
            f"CREATE TEMPORARY TABLE hit AS SELECT card.* FROM ({matching}) found CROSS JOIN ({sql}) card "
            "WHERE card.record_id = found.record_id",
            [value, *params],
        )
        counts = []
        for statement in (*(f"SELECT {name}, COUNT(*) FROM hit GROUP BY {name}" for name in COLUMNS), *LINKED):
            cursor.execute(statement)
            counts.append(dict(cursor.fetchall()))
        cursor.execute(f"SELECT record_id FROM hit ORDER BY record_id LIMIT {PAGE_SIZE}")
        cursor.execute("DROP TABLE hit")
    return counts


def check_agreement(word, by_like):
    ours = count_hits(search(q=f'"{word}"'))
    columns = [tally.as_dict() for tally in (ours.years, ours.fonds, ours.terms, ours.sessions, ours.classes)]
    assert [*columns, ours.people.as_dict() | ours.agencies.as_dict(), ours.tags.as_dict()] == by_like[1:], word


def against_like(figures):
    make_plain_text()
    ours, like, bare = {}, {}, {}
    for word in WORDS:
        check_agreement(word, like_search(word))
        ours[word] = median_seconds(lambda word=word: search(q=word), 5)
        like[word] = seconds(lambda word=word: like_search(word))
        bare[word] = seconds(lambda word=word: like_count(word))
    our_median, like_median, bare_median = (statistics.median(times.values()) for times in (ours, like, bare))
    detail = f"{ms(our_median)} against {ms(like_median)}, over {len(WORDS)} words"
    figures.at_least("Median search with facets against LIKE", like_median / our_median, 5, detail)
    figures.note("Against a LIKE count without facets", f"{bare_median / our_median:.1f} times; {ms(bare_median)}")
    slowest, closest = max(ours, key=ours.get), min(ours, key=lambda word: like[word] / ours[word])
    for name, word in (("Slowest word", slowest), ("Smallest gain", closest)):
        figures.note(name, f"{word}, {like_count(word):,} hits, {ms(ours[word])} against {ms(like[word])}")
    figures.note(
        "Empty query with facets", f"{ms(median_seconds(search))} against {ms(seconds(lambda: like_search('')))}"
    )
    figures.note("Empty query just after a change", ms(median_seconds(search_after_a_change, 5)))


def whole_pages(figures):
    client = Client(headers={"host": "localhost"})

    def timed(address, **params):
        assert client.get(address, params).status_code == 200
        return median_seconds(lambda: client.get(address, params), 3)

    for name, address in (("search page", "/search/"), ("API search", "/api/v1/records/")):
        figures.note(f"Median {name}", ms(statistics.median(timed(address, q=word) for word in WORDS)))
    for order in ("relevance", "date", "meeting", "identifier"):
        figures.note(f"Last page of 建請 by {order}", ms(timed("/search/", q="建請", sort=order, page=999_999)))


def worker_megabytes():
    done = subprocess.run(**command("shell", "--verbosity=0", "-c", WORKER), check=True, stdout=subprocess.PIPE)
    return int(done.stdout) / 1024


def ms(spent):
    return f"{spent * 1000:.0f} ms"
