from dataclasses import replace
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_safe
from wagtail import views as wagtail_views
from wagtail.models import Page

from archive import usage
from archive.access.visit import Visit
from archive.browse.level_page import level_context
from archive.browse.record_page import record_context
from archive.browse.routing import find, new_address
from archive.catalogue.addresses import permanent_url
from archive.catalogue.identifiers import find_card
from archive.catalogue.raw_queries import whole_record
from archive.catalogue.tree import Node
from archive.models import Card, Level, Record


@require_safe
def record_by_identifier(request: HttpRequest, identifier: str) -> HttpResponse:
    visit, card = Visit.of(request), find_card(identifier)
    if card is None or not card.identifier or not visit.viewer.sees(card, visit.levels):
        raise Http404
    if card.identifier == identifier:
        return _record_page(request, card)
    response = HttpResponsePermanentRedirect(permanent_url(card.identifier))
    response["Cache-Control"] = "private, no-cache"
    return response


def catalogue(request: HttpRequest, path: str) -> HttpResponse:
    components, visit = path.split("/")[:-1], Visit.of(request)
    try:
        found = find(components, visit)
        return wagtail_views.serve(request, path) if found is None else _show(request, found)
    except Http404:
        if address := new_address(components, visit):
            return HttpResponsePermanentRedirect(address, headers={"Cache-Control": "private, no-cache"})
        raise


def serve_page(request: HttpRequest, page: Any) -> HttpResponse:
    visit = Visit.of(request)
    if isinstance(page, Record):
        card = Card.objects.get(pk=page.pk)
        if visit.viewer.sees(card, visit.levels):
            return _show(request, card)
    elif visit.viewer.sees_level(visit.levels.nodes[page.pk], visit.levels):
        return _show(request, visit.levels.nodes[page.pk])
    raise Http404


def preview_page(request: HttpRequest, page: Any) -> HttpResponse:
    """A page as the form or a revision holds it, which may never have been saved."""
    visit = Visit.of(request)
    if isinstance(page, Record):
        page.derive(visit.levels.place_of(page), visit.book)
        response = render(request, "archive/browse/record.html", record_context(request, page, None))
    else:
        context = level_context(request, _previewed_node(page, visit), page.description)
        response = render(request, "archive/browse/level.html", context | {"is_preview": True})
    add_never_cache_headers(response)
    return response


@require_safe
def _show(request: HttpRequest, found: Node | Card) -> HttpResponse:
    if isinstance(found, Card):
        return _record_page(request, found)
    description = Level.objects.filter(pk=found.id).values_list("description", flat=True).first()
    return render(request, "archive/browse/level.html", level_context(request, found, description or ""))


def _record_page(request: HttpRequest, card: Card) -> HttpResponse:
    record = whole_record(card)
    if record is None:
        raise Http404
    usage.count(request, usage.VIEWS, card.fonds_id)
    return render(request, "archive/browse/record.html", record_context(request, record, card))


def _previewed_node(page: Level, visit: Visit) -> Node:
    title = page.title or page.code
    if stored := visit.levels.nodes.get(page.pk):
        return replace(stored, title=title)
    parent = next((node for node in visit.levels.nodes.values() if node.path == page.path[: -Page.steplen]), None)
    return Node(0, page._meta.model_name, page.code, title, page.path, False, False, None, None, parent=parent)
