"""A record's page and a search, against the same with masking switched off. The two take turns."""

import statistics
from collections import defaultdict
from contextlib import ExitStack, nullcontext
from unittest.mock import patch

from archive.access import masking
from archive.access.masker import Masker
from archive.catalogue import raw_queries
from archive.catalogue.addresses import permanent_url
from archive.catalogue.revising import change_records
from archive.catalogue.tree import tree
from archive.catalogue.versions import load_whole
from archive.models import Card
from tests.benchmarks.bench_pages import timings
from tests.benchmarks.harness import catalogue, sized

TURNS = 20
PLAIN_CARDS = """SELECT c.*, p.title, p.slug, '' AS masked_text, '' AS petitioners
    FROM archive_card c JOIN wagtailcore_page p ON p.id = c.record_id WHERE """


def switched_off():
    stack = ExitStack()
    stack.enter_context(patch.object(masking, "_masked_copy", lambda record, *rest: record))
    stack.enter_context(patch.object(masking, "_entry_names", lambda records: {}))
    stack.enter_context(patch.object(masking, "masker_at", lambda record, place: masking.IDS_ONLY))
    stack.enter_context(patch.object(Masker, "mask", lambda self, text: text))
    stack.enter_context(patch.object(raw_queries, "_CARDS", PLAIN_CARDS))
    return stack


def mask_some(version):
    version.summary += "請願人王小明，住民生路12號，身分證字號A123456789。"
    version.masked_text = "王小明\n民生路12號"


def measure(figures):
    with catalogue(sized(50_000), writable=True):
        cards = list(Card.objects.filter(level_id=tree().fonds("901").child("01").id).order_by("position")[:60])
        change_records(load_whole(cards[:20]).values(), mask_some, publish=lambda record: True)
        addresses = {
            "A record's page": permanent_url(cards[40].identifier),
            "A record's page with masks": permanent_url(cards[10].identifier),
            "A search": "/search/?q=道路",
            "A search whose every hit has masks": "/search/?q=身分證字號",
            "A search in the API": "/api/v1/records/?q=道路",
        }
        on, off = sides = defaultdict(list), defaultdict(list)
        for side, context in [*enumerate((nullcontext, switched_off))] * TURNS:
            with context():
                for name, times in timings(addresses, 3).items():
                    sides[side][name] += times
        for name in addresses:
            after, before = statistics.median(on[name]), statistics.median(off[name])
            detail = f"{after * 1000:.1f} ms against {before * 1000:.1f} ms"
            figures.at_most(f"{name}, against masking switched off", after / before, 1.2, detail)
