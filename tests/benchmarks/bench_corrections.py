"""Replacing text in 2,000 records costs about the same however many others there are."""

import statistics

from archive.ingest.corrections import Corrector, Replacement
from archive.ingest.importer import Options, Source, import_files
from archive.models import Card, Case
from archive.spreadsheets.sheet import Sheet
from tests.benchmarks.harness import in_turns, seconds, sized

COUNT, TURNS = sized(2_000), 3
SPELLINGS = ["雲躲勘誤", "雲朵勘誤"]


def plant_typos():
    """In cases spread evenly over the catalogue."""
    ids = list(Case.objects.order_by("pk").values_list("pk", flat=True))
    chosen = Case.objects.filter(pk__in=ids[:: len(ids) // COUNT][:COUNT]).values_list("identifier", "summary")
    rows = [["典藏號", "案由"], *([identifier, SPELLINGS[0] + summary] for identifier, summary in chosen)]
    assert import_files([Source("typos", sheets=[Sheet("", rows)])], Options(publish=True)).total("updated") == COUNT
    return list(SPELLINGS)


def replace(spellings):
    corrector = Corrector(Replacement("案由", *spellings), publish=True)
    assert corrector.write(corrector.start(), corrector.matches(Card.objects.all())).total("updated") == COUNT
    spellings.reverse()


def measure(figures):
    times = [[], []]
    for side, spellings in in_turns(TURNS, plant_typos):
        times[side].append(seconds(lambda spellings=spellings: replace(spellings)))
    small, large = map(statistics.median, times)
    detail = f"{large:.1f} s against {small:.1f} s for {COUNT:,} records"
    figures.at_most("Replacing text, among ten times the records", large / small, 1.5, detail)
