"""Reading a page against RapidOCR's default pipeline, and searching page text against SQLite's FTS5.

FTS5 gets a table of the same character pairs, a ready table from page to record, and no rule to apply to pages.
Its facets are grouped in SQL, and both must give the same counts. Pages are 800 characters of real 案由, two to a case.
"""

import random
import statistics
import subprocess
import sys

from django.db import connection, transaction
from django.test import Client

from archive.access.open_pages import note_changes, open_pages
from archive.access.page_text import Line
from archive.catalogue.bulk_sql import batched
from archive.models import PageSpan, PageText, Scan, StoredFile
from archive.search import page_index
from archive.search.text_index import letters
from archive.search.zones import searchable
from tests.benchmarks import bench_search, catalogues
from tests.benchmarks.bench_search import WORDS, ms, search
from tests.benchmarks.harness import SCALE, catalogue, median_seconds, seconds, sized
from tests.support.requirements import ROOT, SHARED

PAGE_LENGTH, LINE_LENGTH = 800, 25
SIZE = {"width": 2150, "height": 3035}
# Each prints its CPU seconds a page, after a first image that loads the models, and its peak memory.
TIMER = """
import sys, time
from PIL import Image
{setup}
read(Image.open(sys.argv[-1]).convert("RGB").resize((400, 560)))
began = time.process_time()
for name in sys.argv[1:]:
    read(Image.open(name).convert("RGB"))
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
print((time.process_time() - began) / len(sys.argv[1:]), int(peak) / 1024)
"""
OURS = "import django; django.setup(); from archive.reading.ocr import read_image as read"
# On one thread, as ours is: more threads only add to its CPU time.
THEIRS = """from rapidocr import RapidOCR
read = RapidOCR(params={"Global.log_level": "error", "EngineConfig.onnxruntime.intra_op_num_threads": 1})"""


def measure(figures):
    reading(figures)
    for pages in (sized(15_000), sized(150_000)):
        with catalogue(pages // 2, writable=True):
            searching(figures, pages)


def reading(figures):
    pages = sorted((SHARED / "data" / "books" / "pages").glob("*.tif"))[:: 1 if SCALE >= 1 else 4]
    (ours, peak), (theirs, their_peak) = (
        map(float, subprocess.check_output([sys.executable, "-c", TIMER.format(setup=setup), *pages], cwd=ROOT).split())
        for setup in (OURS, THEIRS)
    )
    detail = f"{ours:.1f} s against {theirs:.1f} s, over {len(pages)} pages"
    figures.at_most("CPU for a page against RapidOCR's default", ours / theirs, 1, detail)
    figures.at_most("A reading process, MB", peak, 1200, f"against {their_peak:.0f}")


def page_texts():
    chance, summaries = random.Random(1), [line["案由"] for line in catalogues.corpus()]
    while True:
        text = ""
        while len(text) < PAGE_LENGTH:
            text += "".join(chance.choice(summaries).split())[:200]
        yield text[:PAGE_LENGTH]


def add_pages():
    """Stores and indexes every page of every case. Returns the seconds that indexing took."""
    master = StoredFile.objects.create(path="none", sha256="0" * 64, size=0, media_type="image/tiff")
    texts, spent = page_texts(), 0
    boxes = [tuple((2000 - 50 * n, 300 + 40 * row, 44, 40) for row in range(LINE_LENGTH)) for n in range(32)]
    for spans in batched(list(PageSpan.objects.all()), 500):
        with transaction.atomic():
            scans = Scan.objects.bulk_create(
                Scan(fonds=s.fonds, book=s.book, kind=s.kind, page=page, master=master, state="ready", **SIZE)
                for s in spans
                for page in (s.first, s.last)
            )
            PageText.objects.bulk_create(
                PageText(
                    scan=scan,
                    master=master,
                    lines=[
                        Line("".join(part), places, True)._asdict()
                        for part, places in zip(batched(text, LINE_LENGTH), boxes, strict=True)
                    ],
                )
                for scan, text in zip(scans, texts, strict=False)
            )
            spent += seconds(lambda scans=scans: page_index.update([scan.pk for scan in scans]))
    return spent


@transaction.atomic
def make_plain_fts():
    """Records' text under their negated ids, and pages' under their own, in one table."""

    def pairs(text):
        return " ".join(letters(text[start : start + 2]) or "_" for start in range(len(text)))

    bench_search.make_plain_text()
    with connection.cursor() as cursor:
        cursor.execute("CREATE VIRTUAL TABLE plain_fts USING fts5(pairs, content='', columnsize=0, tokenize='ascii')")
        cursor.execute("CREATE TABLE plain_owner (id integer PRIMARY KEY, record_id integer)")
        cursor.execute(
            "INSERT INTO plain_owner SELECT -record_id, record_id FROM plain UNION ALL SELECT d.id, s.card_id "
            "FROM archive_pagespan s JOIN archive_scan d USING (fonds, book, kind) WHERE d.page IN (s.first, s.last)"
        )
        insert = "INSERT INTO plain_fts (rowid, pairs) VALUES (%s, %s)"
        cursor.execute("SELECT -record_id, text FROM plain")
        cursor.executemany(insert, [(key, pairs(text)) for key, text in cursor.fetchall()])
        for ids in batched(Scan.objects.values_list("pk", flat=True), 2000):
            held = page_index.PAGES.held(ids).items()
            cursor.executemany(insert, [(pk, " ".join(t[n : n + 2] for n in range(len(t)))) for pk, t in held])
        cursor.execute("INSERT INTO plain_fts (plain_fts) VALUES ('optimize')")


def fts_search(word):
    word = searchable(word)
    phrase = '"{}"'.format(" ".join(word[n : n + 2] for n in range(len(word) - 1))) if word[1:] else f'"{word}"*'
    matching = "SELECT DISTINCT record_id FROM plain_fts JOIN plain_owner ON id = plain_fts.rowid WHERE pairs MATCH %s"
    return bench_search.counts_among(matching, phrase)


def searching(figures, pages):
    name = f"{pages:,} pages"
    figures.note(f"{name}: indexing", f"{add_pages() / pages * 1000:.1f} ms a page")
    figures.note(f"{name}: a worker's first checkpoint of the pages' rules", ms(seconds(open_pages.save_checkpoint)))
    open_pages.__init__()
    figures.note(f"{name}: a process's first search", ms(seconds(lambda: search(q="道路"))))
    figures.at_most(f"{name}: a process that has searched, MB", bench_search.worker_megabytes(), 250)
    ours = {word: median_seconds(lambda word=word: search(q=word), 5) for word in WORDS}
    median, slowest = statistics.median(ours.values()), max(ours, key=ours.get)
    figures.note(f"{name}: search with facets", f"median {ms(median)}; slowest {slowest}, {ms(ours[slowest])}")
    note_changes([PageSpan.objects.last().card_id])
    figures.note(f"{name}: a search just after a change", ms(seconds(lambda: search(q="道路"))))
    client = Client(headers={"host": "localhost"})
    whole = [median_seconds(lambda word=word: client.get("/search/", {"q": word}), 1) for word in WORDS]
    figures.note(f"{name}: median search page", ms(statistics.median(whole)))
    if connection.vendor != "sqlite":
        return
    with connection.cursor() as cursor:
        for label, tables in (("index", "archive_search_page%"), ("text and boxes", PageText._meta.db_table)):
            cursor.execute("SELECT sum(pgsize) FROM dbstat WHERE name LIKE %s", [tables])
            figures.note(f"{name}: {label}", f"{cursor.fetchone()[0] / pages / 1000:.1f} kB a page")
    make_plain_fts()
    for word in WORDS:
        bench_search.check_agreement(word, fts_search(word))
    theirs = statistics.median(median_seconds(lambda word=word: fts_search(word), 1) for word in WORDS)
    name, detail = f"{name}: median search against FTS5", f"{ms(median)} against {ms(theirs)}"
    if pages == sized(150_000):
        figures.at_most(name, median / theirs, 1, detail)
    else:
        figures.note(name, f"{median / theirs:.2f}; {detail}")
