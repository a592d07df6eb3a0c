"""A Plone site as read from either export. Only its outline is in memory; fields and files wait on disk."""

import marshal
import posixpath
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from archive.ingest.plone.visibility import Visibility

_UID_LINK = re.compile(r"(?:^|/)resolve[uU]id/([\w-]{1,64})")
_VIEW = re.compile(r"/(?:@@.*|at_download/.*|view|(?:document|file|image|listing|summary)_view|image_\w+|index_html)$")


class Blob(NamedTuple):
    """`path` is None if the export lacks the content."""

    name: str
    path: Path | None


@dataclass(slots=True, eq=False)
class Item:
    """`path` runs from the site's root, as in `/fonds/term-1`. `visibility` includes the folders above, once placed."""

    uid: str
    path: str
    type: str
    state: str
    visibility: Visibility
    blobs: tuple[Blob, ...]
    offset: int

    @property
    def id(self) -> str:
        return self.path.rpartition("/")[2]


def paths_above(path: str) -> Iterator[str]:
    """The nearest first, without the site's root."""
    while path := path.rpartition("/")[0]:
        yield path


def content_path(path: str) -> str:
    """Without a view's name or a closing slash."""
    return _VIEW.sub("", path.rstrip("/"))


def linked_uid(path: str) -> str | None:
    return found[1] if (found := _UID_LINK.search(path)) else None


class PloneSite:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.site_id = ""
        self.hosts: set[str] = set()
        self.items: dict[str, Item] = {}
        self.by_path: dict[str, Item] = {}
        self.related: dict[str, list[str]] = defaultdict(list)
        self.redirects: dict[str, str] = {}
        self.order: dict[str, int] = {}
        self._fields = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115

    def close(self) -> None:
        self._fields.close()

    def spool(self, fields: dict[str, Any]) -> int:
        offset = self._fields.seek(0, 2)
        marshal.dump(fields, self._fields)
        return offset

    def fields(self, item: Item) -> dict[str, Any]:
        self._fields.seek(item.offset)
        return marshal.load(self._fields)

    def in_order(self) -> list[Item]:
        """Parents first, and siblings as Plone's editors arranged them."""

        def position(item: Item) -> list[tuple[int, str]]:
            paths = [*reversed(list(paths_above(item.path))), item.path]
            return [(self.order.get(getattr(self.by_path.get(path), "uid", ""), 0), path) for path in paths]

        return sorted(self.items.values(), key=position)

    def without_site_id(self, path: str) -> str:
        prefix = f"/{self.site_id}"
        return path.removeprefix(prefix) if self.site_id and f"{path}/".startswith(f"{prefix}/") else path

    def at(self, path: str) -> Item | None:
        """The item at an address, or to which Plone redirects it."""
        for _hop in range(20):
            if path in self.by_path or path not in self.redirects:
                break
            path = self.redirects[path]
        return self.by_path.get(path)

    def is_internal(self, link: str) -> bool:
        absolute = re.match(r"(?:[a-zA-Z][\w+.-]*:|(?=//))(?://([^/?#]*))?", link)
        return not absolute or absolute[1] in self.hosts or linked_uid(link) in self.items

    def linked(self, link: str, source: Item) -> Item | None:
        """What an internal link in an item's rich text points to."""
        if uid := linked_uid(link):
            return self.items.get(uid)
        path = unquote(re.sub(r"^(?:\w+:)?//[^/]*|[?#].*", "", link))
        if not path:
            return source
        # Plone resolves a relative link from the item's folder, and from the item itself if it is one.
        for base in (posixpath.dirname(source.path), source.path):
            whole = content_path(posixpath.normpath(posixpath.join(base, path)))
            if item := self.at(whole) or self.at(self.without_site_id(whole)):
                return item
        return None
