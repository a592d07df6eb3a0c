"""Addresses of records, built without the URL resolver because a page may need hundreds."""

from typing import Any
from urllib.parse import quote

from archive.tree import Tree


def permanent_url(identifier: str) -> str:
    """Unlike `reverse("record")` it escapes slashes too, so that no browser or proxy tidies `a/../b` away."""
    return f"/id/{quote(identifier, safe='')}/"


def record_url(record: Any, levels: Tree) -> str:
    """The permanent link, or for a record that has none its place in the hierarchy."""
    if record.identifier and record.identifier not in (".", ".."):
        return permanent_url(record.identifier)
    return levels.url_of(record)
