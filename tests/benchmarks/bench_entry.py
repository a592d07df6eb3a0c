"""The entry form, as a 建檔人員: its cost must not grow with the catalogue or the authority file."""

import random

from django.db.models import Count
from django.urls import reverse
from wagtail.models import Page

from archive.catalogue.tree import tree
from archive.models import Card, Case
from authority.models import Entry
from tests.benchmarks.harness import catalogue, median_seconds, sized
from tests.support.entry_form import Form, signed_in

_CHARACTERS = "林陳黃張李王吳劉蔡楊雲霧虹霞嵐雪霜露雷電風雨明華文德志榮清春"


def measure(figures):
    small, large = _timings(sized(50_000)), _timings(sized(500_000))
    for step in ("open a new form", "open a record", "autosave", "save and add the next", "check as typed"):
        detail = f"{small[step] * 1000:.0f} ms → {large[step] * 1000:.0f} ms"
        figures.at_most(f"{step}, ten times the records", large[step] / small[step], 1.5, detail)
    for step in ("suggest a common name", "suggest a rare name", "match 40 pasted names"):
        ratio = large[step] / large["open a record"]
        figures.at_most(f"{step} among 50,000, against opening a record", ratio, 1, f"{large[step] * 1000:.0f} ms")
    figures.note("checklist of the largest level's term", f"{large['checklist'] * 1000:.0f} ms")


def _timings(records):
    with catalogue(records, writable=True):
        fullest = Card.objects.values("level_id").annotate(count=Count("pk")).order_by("-count")[0]["level_id"]
        level, client = Page.objects.get(pk=fullest), signed_in()
        client.defaults["SERVER_NAME"] = "localhost"
        record = Card.objects.filter(level_id=fullest).first()
        names = _fill_authority_file(tree().place(fullest).fonds.council)
        draft = Form.new(client, Case, level)
        blank = Form.new(client, Case, level)

        def ask(view, **values):
            send = client.post if view == "matches" else client.get
            assert send(reverse(f"entry_{view}", args=[fullest]), values).status_code == 200

        steps = {
            "open a new form": lambda: Form.new(client, Case, level),
            "open a record": lambda: Form.of(client, record),
            "autosave": lambda: draft.send("autosave", summary="請整修雲朵大橋案。"),
            "save and add the next": lambda: blank.send("save-next", summary="請整修雲朵大橋案。", member=names[0]),
            "check as typed": lambda: client.post(f"{blank.address}?check", blank.values).json(),
            "suggest a common name": lambda: ask("names", q="林", kind="person"),
            "suggest a rare name": lambda: ask("names", q="無此人", kind="person"),
            "match 40 pasted names": lambda: ask("matches", role="member", names="、".join(names[:40])),
            "checklist": lambda: ask("checklist"),
        }
        return {step: median_seconds(action, 7) for step, action in steps.items()}


def _fill_authority_file(council):
    chooser = random.Random(1)
    names = ["".join(chooser.choices(_CHARACTERS, k=4)) for _ in range(50_000 - Entry.objects.count())]
    Entry.objects.bulk_create([Entry(name=name, key=name, council=council) for name in names], batch_size=2000)
    return names
