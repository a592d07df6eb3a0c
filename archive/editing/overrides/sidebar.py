"""Takes the place of Wagtail's admin API, of which the admin uses only the sidebar's page browser.

Its page actions (copy, alias, move, publish, delete and the rest) are gone with it.
"""

from typing import Any

from django.http import Http404, HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.access.permissions import granted_paths, may_browse
from archive.catalogue.tree import tree
from archive.editing.listing.browsing import child_cards, child_pages

# The sidebar stops asking at this many, and offers the page listing.
MOST_SHOWN = 200
_COLUMNS = ("title", "draft_title", "numchild", "live", "has_unpublished_changes")


class SidebarEndpoint:
    model = Page

    @classmethod
    def get_urlpatterns(cls) -> list[URLPattern]:
        return [path("", children, name="listing"), path("<int:pk>/", one_page, name="detail")]


def children(request: HttpRequest) -> JsonResponse:
    if "translation_of" in request.GET:
        return JsonResponse({"meta": {"total_count": 0}, "items": []})
    parent = _browsable(request, _number(request, "child_of"))
    levels, offset = tree(), _number(request, "offset")
    pages = child_pages(parent, request.user, levels)
    ids = list(child_cards(parent, request.user, levels).values_list("pk", flat=True)[:MOST_SHOWN])
    records = Page.objects.order_by().only(*_COLUMNS).in_bulk(ids)
    total = parent.numchild if len(ids) == MOST_SHOWN else len(pages) + len(ids)
    shown = [*pages, *(records[pk] for pk in ids if pk in records)][offset:MOST_SHOWN]
    return JsonResponse({"meta": {"total_count": total}, "items": [_item(page, parent.pk) for page in shown]})


def one_page(request: HttpRequest, pk: int) -> JsonResponse:
    page = _browsable(request, pk)
    parent = page.get_parent()
    return JsonResponse(_item(page, parent.pk if parent else None))


def _number(request: HttpRequest, name: str) -> int:
    text = request.GET.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def _browsable(request: HttpRequest, pk: int) -> Page:
    page = get_object_or_404(Page, pk=pk)
    if not may_browse(page.path, granted_paths(request.user)):
        raise Http404
    return page


def _item(page: Page, parent_id: int | None) -> dict[str, Any]:
    words = _("Draft") if not page.live else _("Pending edit") if page.has_unpublished_changes else _("Published")
    return {
        "id": page.pk,
        "title": page.title,
        "admin_display_title": page.draft_title or page.title,
        "meta": {
            "parent": {"id": parent_id},
            "children": {"count": page.numchild},
            "status": {"status": words, "live": page.live, "has_unpublished_changes": page.has_unpublished_changes},
        },
    }
