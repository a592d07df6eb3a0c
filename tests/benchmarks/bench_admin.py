"""The admin as a 建檔人員, at two sizes of catalogue. A superuser would skip every permission check."""

from functools import partial

from django.test import Client
from django.urls import reverse

from archive.catalogue.tree import tree
from archive.editing.listing.paging import PER_PAGE
from archive.editing.roles import CATALOGUERS
from archive.models import Card
from tests.benchmarks.harness import catalogue, seconds, sized
from tests.support.factories import make_user

ROUNDS = 20
SIDEBAR = "/admin/api/main/pages/?for_explorer=1&fields=parent&child_of="


def addresses():
    fonds = tree().fonds("901")
    largest = fonds.child("01")
    children = Card.objects.filter(level_id=largest.id).order_by("position")
    listing = reverse("wagtailadmin_explore", args=[largest.id])
    return {
        "dashboard": reverse("wagtailadmin_home"),
        "page listing, top": reverse("wagtailadmin_explore_root"),
        "page listing, largest level": listing,
        "page listing, its last page": f"{listing}?p={children.count() // PER_PAGE + 1}",
        "sidebar browser, a fonds": f"{SIDEBAR}{fonds.id}",
        "sidebar browser, largest level": f"{SIDEBAR}{largest.id}",
        "records listing": reverse("records"),
        "records listing, one term": f"{reverse('records')}?fonds=901&term=01",
        "records listing, last changed": f"{reverse('records')}?order=-modified",
        "records listing, drafts": f"{reverse('records')}?state=draft",
        "edit form": reverse("wagtailadmin_pages:edit", args=[children.first().pk]),
        "change log": reverse("change_log"),
        "completeness report": reverse("completeness"),
    }


def cataloguer():
    client = Client(HTTP_HOST="localhost")
    client.force_login(make_user(CATALOGUERS))
    return client


def timings(size):
    """Each page's best time. Its tries are spread over the run, so a busy moment does not count against one page."""
    with catalogue(size, writable=True):
        client, urls = cataloguer(), addresses()

        def fetch(url):
            assert client.get(url).status_code == 200, url

        rounds = [{name: seconds(partial(fetch, url)) for name, url in urls.items()} for _ in range(ROUNDS)]
        return {name: min(times[name] for times in rounds) for name in urls}


def measure(figures):
    small, large = timings(sized(50_000)), timings(sized(500_000))
    for name in small:
        detail = f"{large[name] * 1000:.0f} ms against {small[name] * 1000:.0f} ms"
        figures.at_most(f"Admin {name}, ten times the records", large[name] / small[name], 1.5, detail)
