"""Finds authority entries for the entry form: as a name is typed, as a list is pasted, and as checklists."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Length
from django.utils.translation import gettext as _

from archive import access
from archive.catalogue.name_links import setting_of, usual_kind
from archive.catalogue.tree import Place
from archive.models import Card, NameUse, Role
from authority.keys import name_key
from authority.linking import Linker
from authority.models import Entry, EntryKind, TermServed, Variant
from authority.reading import names_nobody
from authority.resolving import merges
from codetables.book import codebook
from codetables.notation.meetings import term_name

SUGGESTED = 10
MOST_LISTED = 2000
_MEMBER_ROLES = (Role.CHAIR, Role.MEMBER, Role.COSIGNER, Role.ATTENDEE)


def in_reach(place: Place) -> QuerySet[Entry]:
    """The council's entries, those of no council, and anyone who served in this fonds."""
    served = TermServed.objects.filter(fonds_code=place.fonds.code).values("entry_id")
    return Entry.objects.filter(Q(council__in=[place.fonds.council, ""]) | Q(pk__in=served))


def _serving(place: Place, term: str) -> Any:
    return TermServed.objects.filter(fonds_code=place.fonds.code, term_code=term).values_list("entry_id", flat=True)


def suggest(typed: str, kind: str, place: Place, term: str) -> list[dict[str, Any]]:
    """Members of the term first, then the closest names, then other spellings."""
    if not (key := name_key(typed)):
        return []
    entries = in_reach(place).filter(kind=kind).order_by(Length("key"), "key", "pk").values_list("pk", flat=True)
    by_name = entries.filter(key__contains=key)
    found = [*by_name.filter(pk__in=_serving(place, term))[:SUGGESTED], *by_name[:SUGGESTED]]
    if len(set(found)) < SUGGESTED:
        found += entries.filter(pk__in=Variant.objects.filter(key__contains=key).values("entry_id"))[:SUGGESTED]
    return described(found, place)[:SUGGESTED]


def described(entry_ids: Iterable[int], place: Place) -> list[dict[str, Any]]:
    """Their survivors in the order given, each with what tells namesakes apart."""
    merged, book = merges(), codebook()
    ids = list(dict.fromkeys(map(merged.survivor, entry_ids)))
    terms = defaultdict(list)
    served = TermServed.objects.filter(entry_id__in=ids, fonds_code=place.fonds.code).order_by("term_code")
    for entry_id, code in served.values_list("entry_id", "term_code"):
        terms[entry_id] += [term_name(code)] if code.isdecimal() else []
    entries = Entry.objects.only("name", "born", "died", "category_id").in_bulk(ids)
    items = []
    for entry in (entries[pk] for pk in ids if pk in entries):
        life = f"{entry.born[:4]}–{entry.died[:4]}" if entry.born or entry.died else ""
        hints = [life, "、".join(terms[entry.pk]), book.name(entry.category_id)]
        items.append({"id": entry.pk, "name": entry.name, "hint": " ".join(filter(None, hints))})
    return items


def match(written: list[str], role: str, place: Place, term: str) -> dict[str, dict[str, Any]]:
    """What saving would make of each name: linked, new, or unlinked because it is no name or several bear it."""
    linker, setting, kind = Linker(create=False), replace(setting_of(place), term_code=term), usual_kind(role)
    links = {text: linker.link(text, kind, setting).entry_id for text in written}
    merged = merges()
    preferred = {item["id"]: item["name"] for item in described(filter(None, links.values()), place)}
    matches: dict[str, dict[str, Any]] = {}
    for text, entry_id in links.items():
        if entry_id:
            matches[text] = {"state": "linked", "name": preferred[merged.survivor(entry_id)]}
        elif candidates := linker.candidates(text, kind, setting):
            matches[text] = {"state": "unlinked", "candidates": described(candidates, place)}
        elif names_nobody(text, usually_agency=kind == EntryKind.AGENCY):
            matches[text] = {"state": "unlinked", "candidates": []}
        else:
            matches[text] = {"state": "new"}
    return matches


def members_of_term(place: Place, term: str) -> list[dict[str, Any]]:
    """Those on the term's roster, then the others whom its records name as members."""
    merged = merges()
    serving, named = set(map(merged.survivor, _serving(place, term))), set()
    if node := place.path[0].child(term):
        uses = NameUse.objects.filter(record_id__in=Card.objects.filter(access.under(node)).values("pk"))
        rows = uses.filter(role__in=_MEMBER_ROLES).order_by().values_list("entry_id", flat=True).distinct()
        named = {merged.survivor(pk) for pk in rows if pk} - serving
    title = term_name(term) if term else ""
    groups = [(_("Members of %(term)s") % {"term": title}, serving), (_("Named in this term's records"), named)]
    people = Entry.objects.filter(kind=EntryKind.PERSON).order_by("stroke_key").values_list("pk", flat=True)
    return [
        {"title": heading, "items": described(people.filter(pk__in=ids)[:MOST_LISTED], place)}
        for heading, ids in groups
        if ids
    ]


def agencies_by_category(place: Place) -> list[dict[str, Any]]:
    """Those without a category come last, and are the ones left out of an overlong list."""
    book, groups = codebook(), defaultdict(list)
    agencies = in_reach(place).filter(kind=EntryKind.AGENCY, merged_into=None).order_by("stroke_key")
    rows = agencies.values_list("pk", "name", "category_id")
    for pk, name, category in [*rows.exclude(category=None), *rows.filter(category=None)[:MOST_LISTED]]:
        groups[category].append({"id": pk, "name": name, "hint": ""})
    order = [*(pk for pk in book.codes if pk in groups), *([None] if None in groups else [])]
    return [{"title": book.name(pk) or _("No category"), "items": groups[pk]} for pk in order]
