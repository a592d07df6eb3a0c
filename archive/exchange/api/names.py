from typing import Annotated, Any

from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponseRedirect
from ninja import Query, Router

from archive.access import public_names
from archive.exchange.api import schemas
from archive.exchange.api.describing import iso
from archive.exchange.api.paging import MOST_ITEMS, Cursor, Limit, facet_value, next_url
from archive.exchange.links import absolute, entry_link
from archive.search import cursors
from archive.search.query import parse
from authority.models import Entry, EntryKind
from codetables.book import codebook

router = Router(tags=["names"])
Words = Annotated[str, Query(description="Any part of any spelling of the name.")]  # type: ignore[type-arg, operator]


@router.get("/names/", response={200: schemas.NamePage, 400: schemas.Problem}, operation_id="search_names")
def search_names(
    request: HttpRequest, q: Words = "", kind: EntryKind | None = None, limit: Limit = 20, cursor: Cursor = ""
) -> Any:
    entries, limit = public_names.all_public_entries(parse(q).text), min(limit, MOST_ITEMS)
    entries = entries.filter(kind=kind) if kind else entries
    kinds = dict(entries.order_by("kind").values_list("kind").annotate(Count("pk")))
    page = list(_after(entries, cursor)[: limit + 1])
    counts = public_names.public_record_counts([entry.pk for entry in page[:limit]])
    last = page[limit - 1] if 0 < limit < len(page) else None
    return {
        "count": sum(kinds.values()),
        "items": [_summary(entry, counts[entry.pk]) for entry in page[:limit]],
        "next": next_url(request, cursors.write("name", last.key, last.pk)) if last else None,
        "facets": {"kind": [facet_value("kind", name, EntryKind(name).label, count) for name, count in kinds.items()]},
    }


@router.get("/names/{int:id}/", response={200: schemas.Name, 404: schemas.Problem}, operation_id="get_name")
def get_name(request: HttpRequest, id: int) -> Any:
    """An entry that was merged redirects to its survivor."""
    profile = public_names.public_profiles([id]).get(id)
    if profile is None:
        raise Http404
    if profile.entry.pk != id:
        # Not a permanent redirect, because a merge can be undone.
        return HttpResponseRedirect(f"/api/v1/names/{profile.entry.pk}/")
    successor = (
        public_names.public_entries([profile.successor_id]).get(profile.successor_id) if profile.successor_id else None
    )
    return _summary(profile.entry, public_names.public_record_counts([id])[id]) | {
        "born": profile.born and profile.born.iso,
        "died": profile.died and profile.died.iso,
        "variants": [variant._asdict() for variant in profile.variants],
        "terms": profile.terms,
        "posts": [
            {"title": post.title, "agency": post.agency, "start": iso(post.start), "end": iso(post.end)}
            for post in profile.posts
        ],
        "category": codebook().name(profile.category_id) or None,
        "successor_id": successor and successor.pk,
        "external_identifiers": profile.external_identifiers,
        "notes": profile.notes,
    }


def _after(entries: QuerySet[Entry], cursor: str) -> QuerySet[Entry]:
    if not cursor:
        return entries
    key, entry_id = cursors.read(cursor, "name", str)
    return entries.filter(Q(key__gt=key) | Q(key=key, pk__gt=entry_id))


def _summary(entry: Entry, record_count: int) -> dict[str, Any]:
    return {
        "id": entry.pk,
        "name": entry.name,
        "kind": entry.kind,
        "record_count": record_count,
        "url": entry_link(entry.pk),
        "api_url": absolute(f"/api/v1/names/{entry.pk}/"),
        "records_url": absolute(f"/api/v1/records/?{entry.kind}={entry.pk}"),
    }
