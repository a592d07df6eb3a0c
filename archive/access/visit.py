from functools import cached_property
from typing import Any

from archive.access import Viewer
from archive.catalogue.tree import Tree, tree
from authority.resolving import Merges, merges
from codetables.book import CodeBook, codebook


class Visit:
    """The small tables and the viewer, each read at most once for a request that changes nothing."""

    def __init__(self, user: Any) -> None:
        self._user = user

    @classmethod
    def of(cls, request: Any) -> "Visit":
        if not hasattr(request, "visit"):
            request.visit = cls(getattr(request, "user", None))
        return request.visit

    @cached_property
    def levels(self) -> Tree:
        return tree()

    @cached_property
    def book(self) -> CodeBook:
        return codebook()

    @cached_property
    def merges(self) -> Merges:
        return merges()

    @cached_property
    def viewer(self) -> Viewer:
        return Viewer.of(self._user, self.levels)
