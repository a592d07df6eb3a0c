"""Harvests and metadata exports as the catalogue grows."""

import re
import shutil
import statistics
import time

from django.conf import settings
from django.test import Client
from django.utils import timezone

from archive import access
from archive.catalogue import cards
from archive.exchange.harvest.settling import settle
from archive.exchange.oai.request import format_moment
from archive.models import Fonds
from tests.benchmarks.harness import catalogue, median_seconds, run_command, seconds, sized

LIST = {"verb": "ListRecords", "metadataPrefix": "oai_dc"}
SMALL, LARGE = sized(50_000), sized(500_000)


def measure(figures):
    with catalogue(LARGE):
        first_and_last_page(figures)
    incremental_harvests(figures)
    exports(figures)


def ask(arguments):
    response = Client(HTTP_HOST="localhost").get("/oai", arguments)
    assert response.status_code == 200
    return response.text


def first_and_last_page(figures):
    settle()
    requests, count, began = [LIST], 0, time.perf_counter()
    while True:
        page = ask(requests[-1])
        count += page.count("<metadata>")
        if not (token := re.search("<resumptionToken[^>]*>([^<]+)<", page)):
            break
        requests.append({"verb": "ListRecords", "resumptionToken": token[1]})
    spent = time.perf_counter() - began
    assert count == access.public_cards().count()
    figures.note("A whole harvest", f"{count:,} records in {spent:.0f} s")

    # The last full page, since a short one would flatter. Taken in turns, so that other load falls on both alike.
    last_full = requests[-1 if count % settings.OAI_PAGE_SIZE == 0 else -2]
    turns = [(seconds(lambda: ask(LIST)), seconds(lambda: ask(last_full))) for _turn in range(9)]
    first, last = map(statistics.median, zip(*turns, strict=True))
    detail = f"{last * 1000:.0f} ms against {first * 1000:.0f} ms"
    figures.at_most("Last page of a harvest against the first", last / first, 2, detail)


def incremental_harvests(figures):
    medians = []
    for size in (SMALL, LARGE):
        with catalogue(size, writable=True):
            settle()
            time.sleep(1)
            changes = LIST | {"from": format_moment(timezone.now())}
            cards.refresh(access.public_cards().order_by("-pk").values_list("pk", flat=True)[:20])
            assert ask(changes).count("<record>") == 20
            medians.append(median_seconds(lambda changes=changes: ask(changes), 31))
            if size == LARGE:
                closing_a_fonds(figures)
    detail = f"{medians[1] * 1000:.1f} ms against {medians[0] * 1000:.1f} ms"
    figures.at_most("Harvesting 20 changes among ten times the records", medians[1] / medians[0], 1.5, detail)


def closing_a_fonds(figures):
    fonds, before = Fonds.objects.get(pk=access.public_cards().first().fonds_id), access.public_cards().count()
    closing, settling = seconds(fonds.unpublish), seconds(settle)
    closed = before - access.public_cards().count()
    figures.note(
        f"Closing {closed:,} records", f"{closing * 1000:.0f} ms, and {settling:.1f} s before the next harvest"
    )


def exports(figures):
    for name in ("dacatalog", "ead", "eac"):
        results, folder = [], settings.DATA_DIR / name
        for size in (SMALL, LARGE):
            with catalogue(size):
                results.append(run_command("export_metadata", "--format", name, folder))
            shutil.rmtree(folder)
        (_, small), (spent, large) = results
        detail = f"{large:.0f} MB against {small:.0f} MB; {spent:.0f} s"
        figures.at_most(f"Memory of exporting ten times the records as {name}", large / small, 1.25, detail)
