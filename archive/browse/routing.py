"""Finds the level or record at an address without walking the page tree."""

from django.http import Http404, HttpRequest
from wagtail.url_routing import RouteResult

from archive.access.visit import Visit
from archive.catalogue.addresses import card_url
from archive.catalogue.loading import load_records
from archive.catalogue.raw_queries import titled_cards
from archive.catalogue.tree import Node
from archive.models import Card, Level, OldAddress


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


def new_address(components: list[str], visit: Visit) -> str | None:
    """Where a refiled level is now, or a record that was under it. None unless the visitor may see it."""
    if not components:
        return None
    path, above, slug = "/".join(components), "/".join(components[:-1]), components[-1]
    former = dict(OldAddress.objects.filter(path__in=[path, above]).values_list("path", "level_id"))
    if (node := visit.levels.nodes.get(former.get(path, 0))) and visit.viewer.sees_level(node, visit.levels):
        return node.url
    if above not in former:
        return None
    renumbered = "c.record_id IN (SELECT record_id FROM archive_oldidentifier WHERE identifier = %s)"
    for card in [*titled_cards("p.slug = %s", slug), *titled_cards(renumbered, slug)]:
        if visit.viewer.sees(card, visit.levels):
            return card_url(card.identifier, visit.levels.nodes[card.level_id], card.slug)  # type: ignore[attr-defined]
    return None


def route_catalogue(request: HttpRequest, components: list[str]) -> RouteResult | None:
    """The same answer as a page, for code that asks Wagtail what is at an address."""
    found = find(components, Visit(getattr(request, "user", None)))
    if found is None:
        return None
    page = Level.objects.get(pk=found.id).specific if isinstance(found, Node) else load_records([found])[0]
    return RouteResult(page)
