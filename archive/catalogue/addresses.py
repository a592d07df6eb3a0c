"""Addresses, built without the URL resolver where a page may need hundreds."""

from functools import cache
from typing import Any
from urllib.parse import quote

from django.urls import reverse
from wagtail.models import Page

from archive.catalogue.tree import Node, Tree


@cache
def address(name: str, *args: str) -> str:
    """A fixed route's address, resolved once."""
    return reverse(name, args=args)


def name_url(entry_id: int) -> str:
    return f"{address('names')}{entry_id}/"


def edit_url(page_id: int, user: Any) -> str:
    """Empty unless the user may edit the page."""
    page = Page.objects.filter(pk=page_id).first()
    return (
        reverse("wagtailadmin_pages:edit", args=[page_id])
        if page and page.permissions_for_user(user).can_edit()
        else ""
    )


def permanent_url(identifier: str) -> str:
    """Unlike `reverse("record")` it escapes slashes too, so that no browser or proxy tidies `a/../b` away."""
    return f"/id/{quote(identifier, safe='')}/"


def card_url(identifier: str | None, level: Node, slug: str) -> str:
    """The permanent link, or the place in the hierarchy for a record that has no identifier an address can carry."""
    if identifier and identifier not in (".", "..") and "\n" not in identifier:
        return permanent_url(identifier)
    return f"{level.url}{slug}/"


def record_url(record: Any, levels: Tree) -> str:
    return card_url(record.identifier, levels.place_of(record).level, record.slug)
