"""Finds the level or record at an address without walking the page tree."""

from django.http import Http404, HttpRequest
from wagtail.url_routing import RouteResult

from archive.access.visit import Visit
from archive.catalogue.loading import load_records
from archive.catalogue.raw_queries import titled_cards
from archive.catalogue.tree import Node
from archive.models import Card, Level


def find(components: list[str], visit: Visit) -> Node | Card | None:
    """None if the address is not in the catalogue. Whatever the visitor may not see is a plain 404."""
    node = visit.levels.fonds(components[0]) if components else None
    if node is None:
        return None
    rest = components[1:]
    while rest and (child := node.child(rest[0])):
        node, rest = child, rest[1:]
    if not rest and visit.viewer.sees_level(node, visit.levels):
        return node
    if len(rest) == 1 and "\0" not in rest[0]:
        for card in titled_cards("p.slug = %s", rest[0]):
            if card.level_id == node.id and visit.viewer.sees(card, visit.levels):
                return card
    raise Http404


def route_catalogue(request: HttpRequest, components: list[str]) -> RouteResult | None:
    """The same answer as a page, for code that asks Wagtail what is at an address."""
    found = find(components, Visit(getattr(request, "user", None)))
    if found is None:
        return None
    page = Level.objects.get(pk=found.id).specific if isinstance(found, Node) else load_records([found])[0]
    return RouteResult(page)
