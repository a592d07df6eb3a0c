"""The index of names, by council and term."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from archive import access
from archive.access.public_names import all_public_entries, is_known
from archive.access.visit import Visit
from archive.catalogue import name_uses
from archive.catalogue.tree import Node
from archive.names.places import Council, councils, term_in_words
from authority.keys import MAX_NAME
from authority.models import Entry, EntryKind, TermServed
from codetables.notation.meetings import term_name

PER_PAGE = 240


class Line(NamedTuple):
    entry: Entry
    note: str
    records: int = 0


@require_safe
def index_page(request: HttpRequest) -> HttpResponse:
    visit, asked = Visit.of(request), request.GET
    kind = EntryKind.AGENCY if asked.get("kind") == EntryKind.AGENCY else EntryKind.PERSON
    query = asked.get("q", "").replace("\0", "").strip()[:MAX_NAME]
    known_councils = councils(visit.levels, public=True)
    terms = _terms(known_councils.values(), visit)
    context: dict[str, Any] = {"query": query, "kind": kind.value, "menu": _menu(known_councils, terms)}
    if term := asked.get("term"):
        fonds_code, _dash, term_code = term.partition("-")
        fonds = visit.levels.fonds(fonds_code)
        if fonds is None or term_code not in terms.get(fonds, ()):
            raise Http404
        context |= {"term": term, "heading": term_in_words(fonds_code, term_code, visit.levels, public=True)}
        return render(request, "archive/names/index.html", context | _of_term(fonds, term_code, kind, visit))
    having = None
    if code := asked.get("council"):
        if code not in known_councils:
            raise Http404
        served = TermServed.objects.filter(fonds_code__in=[fonds.code for fonds in known_councils[code].fonds])
        having = Q(council=code) | Q(pk__in=served.values("entry_id"))
        context |= {"council": code, "heading": known_councils[code].title}
    entries = all_public_entries(query, having=having).order_by("stroke_key", "pk")
    page = _page(entries if query else entries.filter(kind=kind), asked.get("page", ""))
    titles = {} if having else {code: council.title for code, council in known_councils.items()}
    page["lines"] = [Line(entry, titles.get(entry.council, "")) for entry in page["lines"]]
    return render(request, "archive/names/index.html", context | page)


def _page(entries: Any, asked: str) -> dict[str, Any]:
    """Without a total: counting would ask of every entry whether it is public."""
    number = max(int(asked), 1) if asked.isdecimal() and len(asked) < 6 else 1
    found = list(entries[(number - 1) * PER_PAGE : number * PER_PAGE + 1])
    return {"lines": found[:PER_PAGE], "previous": number - 1, "next": number + 1 if len(found) > PER_PAGE else 0}


def _terms(known_councils: Iterable[Council], visit: Visit) -> dict[Node, list[str]]:
    """For each public fonds, its public terms and those that only a roster knows."""
    rostered = defaultdict(set)
    served = TermServed.objects.filter(entry__listed=True).exclude(term_code="").order_by()
    for fonds_code, term_code in served.values_list("fonds_code", "term_code").distinct():
        rostered[fonds_code].add(term_code)
    found = {}
    for fonds in (fonds for council in known_councils for fonds in council.fonds):
        public = {n.code for n in fonds.children if n.type == "term" and access.level_is_public(n, visit.levels)}
        found[fonds] = sorted(public | rostered[fonds.code], key=int)
    return found


def _menu(known_councils: dict[str, Council], terms: dict[Node, list[str]]) -> list[Any]:
    return [
        (
            council,
            [(fonds, [(f"{fonds.code}-{code}", term_name(code)) for code in terms[fonds]]) for fonds in council.fonds],
        )
        for council in known_councils.values()
    ]


def _of_term(fonds: Node, term_code: str, kind: str, visit: Visit) -> dict[str, Any]:
    known, counts = visit.merges, {}
    if node := fonds.child(term_code):
        cards = access.public_cards(visit.levels).filter(access.under(node))
        named = name_uses.unmasked_uses().filter(record_id__in=cards.values("pk"))
        counts = dict(
            name_uses.count_agencies(named, known)
            if kind == EntryKind.AGENCY
            else name_uses.count_by_survivor(named, known)
        )
    seats = TermServed.objects.filter(fonds_code=fonds.code, term_code=term_code)
    shown = Entry.objects.filter(is_known() | Q(pk__in=list(counts)), pk__in=seats.values("entry_id"))
    notes = {
        known.survivor(seat.entry_id): " ".join(filter(None, (seat.constituency, seat.party)))
        for seat in seats.filter(entry__in=shown).order_by("party", "constituency")
    }
    entries = Entry.objects.filter(pk__in={*counts, *notes}, kind=kind).order_by("stroke_key", "pk")
    return {"lines": [Line(entry, notes.get(entry.pk, ""), counts.get(entry.pk, 0)) for entry in entries]}
