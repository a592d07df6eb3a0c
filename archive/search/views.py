"""The public search pages. They show public records only, whoever is signed in."""

import unicodedata
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_safe

from archive import access
from archive.access.availability import MEDIA
from archive.access.public_names import public_entries
from archive.access.throttle import throttled
from archive.access.visit import Visit
from archive.catalogue import identifiers
from archive.catalogue.addresses import permanent_url
from archive.search import controls
from archive.search.affixes import words_of
from archive.search.classes import class_trees
from archive.search.concurrency import SEARCH_LIMIT, search_turn
from archive.search.controls import PAGE_SIZE, Address
from archive.search.criteria import Criteria, read_criteria
from archive.search.facets import LABELS, Facet, Value, availability_facet, facets_of, people_by_role, role_facet
from archive.search.finder import Finder
from archive.search.forms import AdvancedForm
from archive.search.hits import Presenter
from archive.search.offers import offers_for
from archive.search.ordering import Ordering
from archive.search.query import MAX_CHARACTERS, QueryError
from archive.search.roles import ROLES
from archive.search.service import find_public
from archive.search.trends import MOST_WORDS
from archive.search.usage_counts import count_search
from codetables.notation.errors import NotationError

FACET_SIZE = 20
WHOLE_FACET_SIZE = 2_000
_MOST_NAMES_NOTED = 6
# Availability is asked of the files' own tables, which is too slow for every hit of every search.
_MOST_ASKED_FOR_FILES = 500


@require_safe
@throttled(*SEARCH_LIMIT)
@search_turn()
def search(request: HttpRequest) -> HttpResponse:
    visit, typed = Visit.of(request), request.GET.get("q", "").replace("\0", "")
    try:
        criteria = read_criteria(request.GET)
    except QueryError as error:
        context: dict[str, Any] = {"typed": typed[: 2 * MAX_CHARACTERS], "error": error}
        return render(request, "archive/search/results.html", context, status=400)
    if set(request.GET) <= {"q", "level"} and (url := _record_identified(typed.strip(), visit)):
        return HttpResponseRedirect(url)
    params: QueryDict = request.GET
    finder = find_public(criteria, visit)
    count_search(request, finder, len(finder.hits))
    here, offers = Address(params), offers_for(params, finder)
    context = {
        "typed": typed,
        "roles": criteria.roles,
        "kept": (kept := [pair for pair in here.pairs if pair[0] != "q"]),
        "unfiltered_url": here.without(*kept),
    }
    # What a date filter left out explains an empty result better than a guess does.
    if not (len(finder.hits) or finder.undated) and offers and offers[0].stands_in:
        context["instead"] = instead = offers.pop(0)
        params, finder = instead.params, find_public(read_criteria(instead.params), visit)
    return render(request, "archive/search/results.html", context | {"offers": offers} | _results(params, finder))


def _results(params: QueryDict, finder: Finder) -> dict[str, Any]:
    here, whole = Address(params), params.get("all", "")
    ordering = Ordering(finder, access.public_cards(finder.visit.levels))
    # The template gets only numbers, since its context outlives the request and the ordering is large.
    page = Paginator(range(len(ordering)), PAGE_SIZE).get_page(params.get("page"))
    sizes = {name: WHOLE_FACET_SIZE if name == whole else FACET_SIZE for name in (*LABELS, *ROLES)}
    facets = facets_of(finder, sizes)
    panels = [role_facet(finder), _availability(finder), *facets]
    at_people = [facet.name for facet in panels].index("person")
    panels[at_people:at_people] = people_by_role(finder, sizes)
    return {
        "results": page,
        "hits": Presenter(finder).hits(ordering[(page.number - 1) * PAGE_SIZE : page.end_index()]),
        "panels": list(controls.facet_panels(panels, here, finder, whole)),
        "bars": controls.year_bars(facets[-1], here),
        "bar_height": controls.BAR_HEIGHT,
        "undated": len(ordering) - sum(value.count for value in facets[-1].values),
        "on_pages": int((finder.pages.only_on_pages | finder.spoken.only_in_drafts)[finder.hits].sum()),
        "without_pages_url": here.choosing("machine_read", "no"),
        "left_out": finder.undated,
        "left_out_url": here.replacing(("year", "from", "to", "dated"), ("dated", "no")),
        "chips": controls.chips(here, finder),
        "sorts": controls.sort_links(here, finder),
        "names": _names_spelled(finder),
        "words": (words := [term.written for term in words_of(finder)]),
        "trends_query": urlencode([*(("word", word) for word in words[:MOST_WORDS]), *_lasting(here)]),
        "search_query": here.query,
    }


def _lasting(here: Address) -> list[tuple[str, str]]:
    """The filters that still make sense across the years."""
    return [pair for pair in here.pairs if pair[0] not in ("q", "sort", "year", "dated")]


def _availability(finder: Finder) -> Facet:
    if len(finder.hits) <= _MOST_ASKED_FOR_FILES:
        return availability_facet(finder)
    return Facet("available", "available", [Value(medium, str(label), 0) for medium, label in MEDIA.items()], 0)


def _record_identified(text: str, visit: Visit) -> str:
    if not 0 < len(text) <= identifiers.MAX_IDENTIFIER or not text.isprintable():
        return ""
    spellings = [text, unicodedata.normalize("NFKC", text)]
    if any(character.isdigit() for character in text):
        fonds, dash, rest = spellings[1].partition("-")
        spellings += [spellings[1].upper(), fonds.lower() + dash + rest.upper()]
        with suppress(NotationError):
            spellings.append(identifiers.repair(spellings[-1]))
    for spelling in dict.fromkeys(spellings):
        card = identifiers.find_card(spelling)
        if card and access.is_public(card, visit.levels):
            return permanent_url(card.identifier)
    return ""


def _names_spelled(finder: Finder) -> list[Any]:
    """The people and agencies whose other spellings the search took in."""
    survivors = {finder.visit.merges.survivor(pk) for item in finder.sought if item.pattern for pk in item.entry_ids}
    entries = public_entries(survivors) if survivors else {}
    return [entries[pk] for pk in sorted(entries)[:_MOST_NAMES_NOTED]]


@require_safe
@search_turn()
def advanced(request: HttpRequest) -> HttpResponse:
    error = None
    try:
        read_criteria(request.GET)
        if "submit" in request.GET:
            return HttpResponseRedirect(Address(request.GET).url)
    except QueryError as problem:
        error = problem
    form = AdvancedForm(request.GET, find_public(Criteria(), Visit.of(request)))
    return render(request, "archive/search/advanced.html", {"form": form, "error": error}, status=400 if error else 200)


@require_safe
@search_turn()
def classes(request: HttpRequest) -> HttpResponse:
    schemes = class_trees(find_public(Criteria(), Visit.of(request)))
    return render(request, "archive/search/classes.html", {"schemes": schemes})
