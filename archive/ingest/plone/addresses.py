"""Old addresses: Plone's paths, its own redirects and `resolveuid` links."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.urls import reverse

from archive.access.visit import Visit
from archive.catalogue.addresses import card_url
from archive.catalogue.bulk_sql import batched
from archive.catalogue.levels import home_page
from archive.ingest.plone.site import Item, PloneSite, content_path, linked_uid, paths_above
from archive.models import Card, LegacyItem, LegacyPath
from codetables.locks import write_lock

# In bytes: PostgreSQL indexes no more.
LONGEST_PATH = 2_000


def note_addresses(site: PloneSite) -> None:
    """Each with and without the site's id, since Plone is served both ways."""
    prefixes = ["", f"/{site.site_id}"] if site.site_id else [""]
    for batch in batched(_addresses(site), 500):
        ids = dict(LegacyItem.objects.filter(uid__in=[item.uid for _path, item in batch]).values_list("uid", "pk"))
        wanted = {prefix + path: ids[item.uid] for path, item in batch if item.uid in ids for prefix in prefixes}
        _store(wanted)
    if site.site_id:
        root = LegacyItem.objects.get_or_create({"page_id": home_page().pk}, uid="plone_site_root")[0]
        _store({prefixes[1]: root.pk})


def _addresses(site: PloneSite) -> Iterator[tuple[str, Item]]:
    former = defaultdict(list)
    for old in site.redirects.keys() - site.by_path.keys():
        if item := site.at(old):
            former[item.path].append(old)
    for item in site.items.values():
        yield item.path, item
        # A renamed folder takes along all that is in it.
        for path in (item.path, *paths_above(item.path)):
            moved = (old + item.path[len(path) :] for old in former.get(path, []))
            yield from ((old, item) for old in moved if old not in site.by_path)


def _store(wanted: dict[str, int]) -> None:
    stored = dict(LegacyPath.objects.filter(path__in=wanted).values_list("path", "item_id"))
    changed = {path: pk for path, pk in wanted.items() if stored.get(path) != pk and len(path.encode()) <= LONGEST_PATH}
    if changed:
        with write_lock():
            rows = [LegacyPath(path=path, item_id=pk) for path, pk in changed.items()]
            LegacyPath.objects.bulk_create(rows, update_conflicts=True, unique_fields=["path"], update_fields=["item"])


def old_address_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Steps in only for a 404, and leaves it just as it is unless the visitor may see the target."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code == 404 and request.method in ("GET", "HEAD") and (address := _new_address(request)):
            return HttpResponsePermanentRedirect(address, headers={"Cache-Control": "private, no-cache"})
        return response

    return middleware


def _new_address(request: HttpRequest) -> str | None:
    if "\0" in request.path:
        return None
    paths, items = (request.path.rstrip("/"), content_path(request.path)), LegacyItem.objects.select_related("page")
    uid = linked_uid(request.path)
    item = (items.filter(uid=uid) if uid else items.filter(paths__path__in=paths).order_by("-paths__path")).first()
    if item is None:
        return None
    visit, page = Visit.of(request), item.page
    if node := visit.levels.nodes.get(page.pk):
        return node.url if visit.viewer.sees_level(node, visit.levels) else None
    if card := Card.objects.filter(pk=page.pk).first():
        if not visit.viewer.sees(card, visit.levels):
            return None
        if item.file_id and card.record.attachments.filter(file_id=item.file_id).exists():
            return reverse("attachment", args=[card.pk, item.file_id])
        return None if item.file_id else card_url(card.identifier, visit.levels.nodes[card.level_id], page.slug)
    is_public = not page.get_ancestors(inclusive=True).filter(live=False).exists() and not page.get_view_restrictions()
    return page.url_path[len(home_page().url_path) - 1 :] if is_public else None
