"""Public pages as the catalogue grows, and a record's page against a bare Wagtail page. Nothing is cached."""

import statistics
from collections import defaultdict
from pathlib import Path

from django.conf import settings
from django.test import Client, override_settings
from wagtail.models import Page

from archive.browse.level_page import PAGE_SIZE
from archive.catalogue.addresses import permanent_url
from archive.catalogue.levels import home_page
from archive.catalogue.loading import load_records
from archive.catalogue.tree import tree
from archive.models import Card, Case, Role, Tape
from home.demo import load_demo
from tests.benchmarks.harness import EMPTY, REAL, catalogue, in_turns, seconds
from tests.support.factories import make_case, make_file_item

TURNS = 15
BARE_TEMPLATE = "<!doctype html><title>{{ page.title }}</title><h1>{{ page.title }}</h1>"


def measure(figures):
    as_the_catalogue_grows(figures)
    against_a_bare_page(figures)


def timings(addresses, repeats):
    """Seconds by name. The pages take turns, so that a busy moment slows them all alike."""
    client, spent = Client(headers={"host": "localhost"}), defaultdict(list)
    for address in addresses.values():
        assert client.get(address).status_code == 200, address
    for _ in range(repeats):
        for name, address in addresses.items():
            spent[name].append(seconds(lambda address=address: client.get(address)))
    return spent


def middle_record(node):
    cards = Card.objects.filter(level_id=node.id).order_by("position")
    later = load_records(cards[cards.count() // 2 :][:50])
    return next(record for record in later if record.parts.written(Role.MEMBER))


def pages():
    levels = tree()
    largest = levels.fonds("901").child("01")
    record, last_page = middle_record(largest), -(-Card.objects.filter(level_id=largest.id).count() // PAGE_SIZE)
    person = next(name.entry_id for name in record.parts.names if name.role == Role.MEMBER)
    return {
        "Home page": "/",
        "A fonds": "/901/",
        "A term": "/901/90/",
        "A session": "/901/90/01OA/",
        "A sitting": "/901/90/01OA/01/",
        "A series": "/901/files/",
        "A level with 13,000 children": "/901/01/",
        "Its middle page": f"/901/01/?page={last_page // 2}",
        "Its last page": f"/901/01/?page={last_page}",
        "A record by its permanent link": permanent_url(record.identifier),
        "A record by its place": levels.url_of(record),
        "A person": f"/names/{person}/",
        "An API record": f"/api/v1/records/{record.identifier}/",
    }


def add_lower_levels():
    """The same session, sitting and series in each catalogue."""
    for number in range(1, 61):
        make_case("901/90/01OA/01", volume=9, number=number)
        make_case("901/90/01OA", volume=8, number=number)
        make_file_item("901", identifier=f"BENCH{number:05d}")


def as_the_catalogue_grows(figures):
    def prepare():
        add_lower_levels()
        return pages()

    compare_sizes(figures, prepare, 1.5)


def compare_sizes(figures, prepare, target):
    """`prepare` gives the addresses by name, in the catalogue that is in use."""
    small, large = sides = defaultdict(list), defaultdict(list)
    for side, addresses in in_turns(TURNS, prepare):
        for name, times in timings(addresses, 2).items():
            sides[side][name] += times
    for name in small:
        before, after = statistics.median(small[name]), statistics.median(large[name])
        detail = f"{after * 1000:.1f} ms against {before * 1000:.1f} ms"
        figures.at_most(f"{name}, at ten times the records", after / before, target, detail)


def bare_page(depth):
    """A stock Page that Wagtail's own routing reaches in as many steps."""
    page, address = home_page(), "/"
    while page.depth < depth:
        page = page.get_children().filter(slug="bare").first() or page.add_child(instance=Page(title="Bare"))
        address += "bare/"
    return address


def with_bare_template():
    folder = Path(settings.DATA_DIR) / "templates"
    (folder / "wagtailcore").mkdir(parents=True, exist_ok=True)
    (folder / "wagtailcore" / "page.html").write_text(BARE_TEMPLATE)
    engine, *others = settings.TEMPLATES
    return override_settings(TEMPLATES=[engine | {"DIRS": [folder, *engine["DIRS"]]}, *others])


def against_a_bare_page(figures):
    with catalogue(REAL, writable=True):
        compare(figures, "A real case", middle_record(tree().fonds("900t").child("04").child("02OA")))
    with catalogue(EMPTY, writable=True):
        load_demo()
        compare(figures, "A case with scans and a relation", Case.objects.earliest("pk"))
        compare(figures, "A tape with video and segments", Tape.objects.earliest("pk"))


def compare(figures, name, record):
    ours = {"permanent link": permanent_url(record.identifier), "place": tree().url_of(record)}
    with with_bare_template():
        spent = timings({"bare": bare_page(record.depth), **ours}, 4 * TURNS)
    medians = {way: statistics.median(times) for way, times in spent.items()}
    for way in ours:
        detail = f"{medians[way] * 1000:.1f} ms against {medians['bare'] * 1000:.1f} ms"
        figures.at_most(f"{name}, by its {way}, against a bare page", medians[way] / medians["bare"], 2, detail)
