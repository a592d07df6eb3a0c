"""A page's children in the order of their codes, found without scanning the page table."""

from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db.models import QuerySet
from wagtail.models import Page, get_page_models
from wagtail.query import PageQuerySet

from archive.access.permissions import granted_paths, may_browse
from archive.catalogue.tree import Tree
from archive.models import Card, Level, Record


def other_pages() -> PageQuerySet:
    """The home page and the information pages, which are few."""
    return Page.objects.filter(content_type__in=content_types(excluding=(Level, Record)))


def content_types(excluding: tuple[type, ...]) -> list[ContentType]:
    models = [model for model in get_page_models() if not issubclass(model, excluding)]
    return list(ContentType.objects.get_for_models(*models).values())


def child_pages(parent: Page, user: Any, levels: Tree) -> list[Page]:
    """Levels first, then information pages. Records are left to `child_cards`."""
    if parent.pk in levels.nodes:
        ids = [node.id for node in levels.nodes[parent.pk].children]
    else:
        paths = dict(other_pages().order_by().values_list("path", "pk"))
        paths = {node.path: node.id for node in levels.roots} | dict(sorted(paths.items()))
        ids = [pk for path, pk in paths.items() if path[: -Page.steplen] == parent.path]
    pages, granted = Page.objects.order_by().in_bulk(ids), granted_paths(user)
    return [pages[pk] for pk in ids if pk in pages and may_browse(pages[pk].path, granted)]


def child_cards(parent: Page, user: Any, levels: Tree) -> QuerySet[Card]:
    if parent.pk not in levels.nodes or not parent.path.startswith(granted_paths(user)):
        return Card.objects.none()
    return Card.objects.filter(level_id=parent.pk).order_by("position")
