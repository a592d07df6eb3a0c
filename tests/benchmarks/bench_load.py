"""30 readers on loopback for a minute, while an import runs and two editors save."""

import random
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from statistics import median, quantiles

import requests
from django.conf import settings
from django.test import Client

from archive.catalogue.tree import tree
from archive.models import Card, Case, NameUse
from tests.benchmarks import catalogues
from tests.benchmarks.bench_import import save_csv
from tests.benchmarks.harness import catalogue, command, sized
from tests.support.entry_form import Form
from tests.support.factories import make_user
from tests.support.servers import serving

READERS, SECONDS = 30, 60
WORDS = ("道路", "排水", "學校", "公園", "補助", "路")


def measure(figures):
    size = sized(500_000)
    with catalogue(size, writable=True):
        rows = settings.DATA_DIR / "more.csv"
        save_csv(rows, [catalogues.HEADER, *islice(catalogues.rows(size), 20_000)])
        addresses, cases = public_addresses(), list(Case.objects.order_by("pk").values_list("pk", flat=True)[:2])
        editors = [signed_in(make_user("建檔人員")) for _ in cases]
        with serving(command("serve"), settings.DATA_DIR) as server, ThreadPoolExecutor(READERS + 2) as pool:
            idle = [spent for _succeeded, spent in edit(server.url, editors[0], cases[0], time.monotonic() + 15)]
            importer = subprocess.Popen(
                **command("import_records", rows, "--publish", "--add-codes", "-v0"), stdout=subprocess.DEVNULL
            )
            until = time.monotonic() + SECONDS
            reading = [pool.submit(read, server.url, addresses, seed, until) for seed in range(READERS)]
            editing = [pool.submit(edit, server.url, *pair, until) for pair in zip(editors, cases, strict=True)]
            reads, saves = ([item for task in tasks for item in task.result()] for tasks in (reading, editing))
            written = Card.objects.count() - size
            megabytes = max(peak_megabytes_under(server.process.pid))
            failed = sum(not succeeded for succeeded, _spent in reads + saves) + bool(importer.wait())
            locked = server.log.read_text().count("database is locked")
        stored = [Case.objects.get(pk=pk).latest_revision.content["notes"] for pk in cases]
        assert all(stored) and written, "the editors or the import did no work during the run"
    figures.at_most("Failed requests", failed, 0, f"of {len(reads):,} reads and {len(saves)} saves")
    figures.at_most("Reports of a locked database", locked, 0, f"{written:,} records imported meanwhile")
    figures.at_most("Largest worker process, MB", megabytes, 250)
    busy = median(spent for _succeeded, spent in saves)
    figures.at_most(
        "Median save, times that of one editor alone", busy / median(idle), 5, f"{median(idle):.2f} s alone"
    )
    for name, timings in (("Reads", reads), ("Saves", saves)):
        marks = quantiles((spent for _succeeded, spent in timings), n=20)
        figures.note(name, f"median {marks[9]:.2f} s, 95% within {marks[18]:.2f} s")


def public_addresses():
    identifiers = list(Card.objects.order_by("pk").values_list("identifier", flat=True)[:5_000:10])
    people = NameUse.objects.exclude(entry=None).order_by("pk").values_list("entry_id", flat=True)[:200]
    return [
        ["/"],
        [node.url for node in tree().nodes.values() if node.live],
        *[[f"/id/{identifier}/" for identifier in identifiers]] * 4,
        [f"/api/v1/records/{identifier}/" for identifier in identifiers],
        [f"/names/{pk}/" for pk in people],
        *[[f"/search/?q={word}" for word in WORDS]] * 2,
    ]


def session():
    opened = requests.Session()
    opened.trust_env = False
    return opened


def signed_in(user):
    client, editor = Client(), session()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    editor.cookies.set("sessionid", client.cookies["sessionid"].value)
    return editor


def timed(request, status):
    began = time.monotonic()
    try:
        succeeded = request().status_code == status
    except (requests.RequestException, AssertionError):
        succeeded = False
    return succeeded, time.monotonic() - began


def read(url, addresses, seed, until):
    chance, reader, results = random.Random(seed), session(), []
    while time.monotonic() < until:
        results.append(timed(lambda: reader.get(url + chance.choice(chance.choice(addresses)), timeout=60), 200))
    return results


def edit(url, editor, pk, until):
    address, results = f"{url}/admin/pages/{pk}/edit/", []

    def save():
        values = Form(None, editor.get(address, timeout=60)).values | {"notes": f"第{len(results)}次校對"}
        return editor.post(address, values, allow_redirects=False, timeout=90)

    while time.monotonic() < until:
        results.append(timed(save, 302))
    return results


def peak_megabytes_under(pid):
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in children.read_text().split():
            yield int(Path(f"/proc/{child}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
