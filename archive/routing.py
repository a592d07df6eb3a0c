"""Finds the level or record at an address without walking the page tree."""

from django.http import Http404, HttpRequest
from wagtail.models import Page
from wagtail.url_routing import RouteResult

from archive.access import Viewer
from archive.loading import load_records
from archive.models import Card, Level
from archive.tree import tree


def route_catalogue(request: HttpRequest, components: list[str]) -> RouteResult | None:
    """None if the address is not in the catalogue. Whatever the visitor may not see is a plain 404."""
    levels = tree()
    node = levels.fonds(components[0]) if components else None
    if node is None:
        return None
    rest = components[1:]
    while rest and (child := node.child(rest[0])):
        node, rest = child, rest[1:]
    viewer = Viewer.of(getattr(request, "user", None), levels)
    if not rest and viewer.sees_level(node, levels):
        return RouteResult(levels.fonds_pages.get(node.id) or Level.objects.get(pk=node.id).specific)
    if len(rest) == 1 and "\0" not in rest[0]:
        named = list(Page.objects.filter(slug=rest[0]).order_by().values_list("pk", flat=True))
        for card in Card.objects.filter(pk__in=named):
            if card.level_id == node.id and viewer.sees(card, levels):
                return RouteResult(load_records([card])[0])
    raise Http404
