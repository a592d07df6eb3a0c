"""The page of a person or agency. It counts public records alone, whoever is looking."""

from collections import Counter
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from archive import access
from archive.access.public_names import public_entries, public_families
from archive.access.visit import Visit
from archive.browse.rows import rows_of
from archive.catalogue.addresses import address
from archive.models import Kind, Role
from archive.names.activity import MOST_LISTED, Activity
from archive.names.pages.chart import year_bars
from archive.names.places import term_in_words
from archive.search.roles import ROLES
from authority.models import Entry, EntryKind
from authority.profiles import Profile, load_profiles
from codetables.notation.timecodes import format_timecode

PER_PAGE = 20
VIDEO = "video"


@require_safe
def entry_page(request: HttpRequest, pk: int) -> HttpResponse:
    visit = Visit.of(request)
    family = public_families([pk], visit.merges).get(pk)
    if family is None:
        raise Http404
    if family[0] != pk:
        # Not permanent: browsers would remember that, and a merge can be taken back.
        query = request.GET.urlencode()
        return redirect(reverse("name", args=[family[0]]) + (f"?{query}" if query else ""))
    profile = load_profiles([family])[pk]
    whole = activity = Activity(family, access.public_cards(visit.levels))
    is_person, roles = profile.entry.kind == EntryKind.PERSON, whole.roles()
    filters: dict[str, Any] = {profile.entry.kind: pk}
    if is_person and (role := request.GET.get("role", "")) in roles and role in ROLES:
        activity, filters["role"] = replace(whole, role=role), role
    context = {
        "entry": profile.entry,
        "profile": profile,
        "is_person": is_person,
        "total": activity.total,
        "search_url": f"{address('search')}?{urlencode(filters)}",
        "role": activity.role,
        "role_label": ROLES.get(activity.role),
        "levels": activity.levels(visit.levels),
        "spellings": [text for text, _count in activity.spellings()[:MOST_LISTED] if text != profile.entry.name],
        "may_edit": request.user.has_perm("authority.change_entry"),
    }
    # Whoever is turning the pages of the list has seen these, and should not scroll past them each time.
    if "page" not in request.GET:
        years = activity.by("year")
        context |= {
            "bars": year_bars(years),
            "undated": activity.total - years.total(),
            "tags": activity.tags(),
            "classes": _classes(activity, visit),
            "cosigners": _cosigners(activity, visit) if is_person else [],
        }
    context |= _facts(profile, visit) | _records(request, whole, roles)
    return render(request, "archive/names/entry.html", context)


def _facts(profile: Profile, visit: Visit) -> dict[str, Any]:
    family = [member.pk for member in profile.members]
    earlier = list(Entry.objects.filter(successor_id__in=family).values_list("pk", flat=True))
    related = public_entries([*earlier, profile.successor_id or 0]) if earlier or profile.successor_id else {}
    related = {pk: entry for pk, entry in related.items() if entry != profile.entry}
    return {
        "terms": [(term_in_words(t.fonds_code, t.term_code, visit.levels, public=True), t) for t in profile.terms],
        "category": visit.book.name(profile.category_id),
        "successor": related.get(profile.successor_id or 0),
        "predecessors": list(dict.fromkeys(related[pk] for pk in earlier if pk in related)),
    }


def _classes(activity: Activity, visit: Visit) -> list[tuple[int, str, int]]:
    counts: Counter[int] = activity.by("classification_id")
    return [
        (pk, " › ".join(item.name or item.code for item in visit.book.class_path(pk)), count)
        for pk, count in counts.most_common(MOST_LISTED // 2)
    ]


def _cosigners(activity: Activity, visit: Visit) -> list[tuple[Entry, int]]:
    counts = activity.cosigners(visit.merges)
    entries = Entry.objects.in_bulk([pk for pk, _count in counts])
    return [(entries[pk], count) for pk, count in counts]


def _records(request: HttpRequest, activity: Activity, roles: dict[str, int]) -> dict[str, Any]:
    tabs = {"": (_("All records"), activity.total)}
    tabs |= {role: (str(Role(role).label), count) for role, count in roles.items()}
    if tapes := activity.by("kind")[Kind.TAPE]:
        tabs[VIDEO] = (_("Video"), tapes)
    chosen = request.GET.get("role", "") if request.GET.get("role") in tabs else ""
    cards = activity.cards().filter(kind=Kind.TAPE) if chosen == VIDEO else activity.cards(chosen)
    paginator = Paginator(cards.order_by("position"), PER_PAGE)
    paginator.count = tabs[chosen][1]
    page = paginator.get_page(request.GET.get("page"))
    speeches = activity.speeches([card for card in page if card.kind == Kind.TAPE])
    rows = rows_of(page, Visit.of(request))
    for row in rows:
        if spoken := speeches.get(row.card.pk):
            timed = [(number, format_timecode(s.start), format_timecode(s.end), s) for number, s in spoken]
            row.excerpt = render_to_string("archive/names/speeches.html", {"url": row.url, "speeches": timed})
    return {"tabs": [(role, *tab) for role, tab in tabs.items()], "chosen": chosen, "page": page, "rows": rows}
