"""Finding duplicates, merging, and the public pages of names."""

import random
import statistics
from collections import Counter

from django.db.models import Count

from archive.models import NameUse
from archive.names.suggesting import suggest_merges
from authority.keys import name_key
from authority.linking import Linker, Setting
from authority.merging import merge, unmerge
from authority.models import Entry, EntryKind
from authority.suggestions import likeness, pairing
from tests.benchmarks.bench_pages import compare_sizes
from tests.benchmarks.harness import EMPTY, REAL, catalogue, in_turns, seconds
from tests.support.requirements import SHARED
from tests.support.slips import KINDS, slip

SEEDS, SLIPS_OF_EACH_KIND = 5, 10


def measure(figures):
    seeded_slips(figures)
    different_people(figures)
    larger_files(figures)
    larger_merges(figures)
    public_pages(figures)


def councillors():
    return (SHARED / "data" / "names" / "councillors.txt").read_text().splitlines()


def seeded_slips(figures):
    """Only a seeded slip counts as right, though the real records hold duplicates of their own."""
    found, tried, right = Counter(), Counter(), []
    for seed in range(SEEDS):
        with catalogue(REAL, writable=True):
            slips = put_slips(random.Random(seed))
            suggested = [frozenset(likely[:2]) for likely in suggest_merges()]
        tried.update(slips.values())
        found.update(kind for pair, kind in slips.items() if pair in suggested)
        right.append(sum(pair in slips for pair in suggested[:50]) * 2)
    detail = ", ".join(f"{kind} {found[kind]}/{tried[kind]}" for kind in KINDS)
    figures.at_least("Seeded slips suggested, %", 100 * found.total() / tried.total(), 90, detail)
    figures.at_least("Right among the top 50, %", min(right), 80, f"the worst of {SEEDS} seeds: {right}")


def put_slips(rng):
    """Misspells a different person each time, on one to three of the person's records."""
    people = list(Entry.objects.filter(kind=EntryKind.PERSON).annotate(n=Count("uses")).filter(n__gte=4).order_by("pk"))
    characters = sorted({c for name in councillors() for c in name if "\u4e00" <= c <= "\u9fff"})
    slips = {}
    for kind in KINDS * SLIPS_OF_EACH_KIND:
        written = None
        while not written or Entry.objects.filter(key=name_key(written)).exists():
            person = rng.choice(people)
            written = slip(person.name, kind, characters, rng)
        people.remove(person)
        link = Linker().link(written, EntryKind.PERSON, Setting(person.council, person.council))
        uses = rng.sample(list(person.uses.order_by("pk").values_list("pk", flat=True)), rng.randint(1, 3))
        NameUse.objects.filter(pk__in=uses).update(written=written, entry=link.entry_id)
        slips[frozenset((person.pk, link.entry_id))] = kind
    return slips


def add_entries(names):
    Entry.objects.bulk_create(Entry(name=name, key=name_key(name), council="001") for name in names)


def different_people(figures):
    """The hardest case: all in one council, with no records to tell them apart."""
    names = councillors()
    with catalogue(EMPTY, writable=True):
        add_entries(names)
        ranked = suggest_merges()
    reasons = ", ".join(f"{reason} {n}" for reason, n in Counter(likely.reasons[0] for likely in ranked).most_common())
    figures.note(f"Pairs suggested among {len(names):,} councillors' names", f"{len(ranked)} ({reasons})")


def larger_files(figures):
    """Names put together from the councillors' own characters at their real frequencies, all in one council."""
    rng, names = random.Random(1), {}
    places = list(zip(*(name for name in councillors() if len(name) == 3), strict=True))
    while len(names) < 50_000:
        names["".join(rng.choice(characters) for characters in places)] = None
    counts, afresh, pairs = iter((5_000, 50_000)), ([], []), [0, 0]
    for side, _ in in_turns(9, lambda: add_entries(list(names)[: next(counts)]), (EMPTY, EMPTY)):
        pairs[side] = len(suggest_merges())
        afresh[side].append(seconds(search_afresh))
    small, large = map(statistics.median, afresh)
    few, many = pairs
    detail = f"{large:.2f} s for {many:,} pairs against {small:.2f} s for {few:,}"
    figures.at_most("Suggesting over 50,000 entries against 5,000", large / small, 15, detail)


def search_afresh():
    """What `yishi suggest_merges` does, without the time that Python and Django take to start."""
    for memory in (likeness._tables, likeness.traits, pairing._likeness):
        memory.cache_clear()
    suggest_merges()


def larger_merges(figures):
    with catalogue(REAL, writable=True):
        add_entries(["林多案", "林少案", "林存續"])
        busy, quiet, survivor = (Entry.objects.get(name=name).pk for name in ("林多案", "林少案", "林存續"))
        firsts = list(NameUse.objects.filter(sort_order=0).order_by("pk").values_list("pk", flat=True)[:10_010])
        NameUse.objects.filter(pk__in=firsts[:10_000]).update(entry=busy)
        assert NameUse.objects.filter(pk__in=firsts[10_000:]).update(entry=quiet) == 10
        times = {busy: [], quiet: []}
        for other in (busy, quiet) * 15:
            times[other].append(seconds(lambda other=other: merge(survivor, [other])))
            unmerge(other)
    large, small = (statistics.median(spent) for spent in times.values())
    detail = f"{large * 1000:.1f} ms against {small * 1000:.1f} ms"
    figures.at_most("Merging a person with 10,000 records against one with 10", large / small, 2, detail)


def addresses():
    """Term 901/01 and its people are the same in both catalogues."""
    person = Entry.objects.get(council="901", key=name_key("沈家鳳"))
    return {
        "A busy person's page": f"/names/{person.pk}/",
        "The index of names": "/names/",
        "A council's names": "/names/?council=901",
        "A term's names": "/names/?term=901-01",
        "Finding a name": "/names/?q=家鳳",
    }


def public_pages(figures):
    compare_sizes(figures, addresses, 2)
