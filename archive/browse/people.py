"""Names as written, each linked to the page of the entry that it now resolves to."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.utils.html import escape

from archive.access.visit import Visit
from archive.catalogue.addresses import name_url
from archive.models import Name, Role


def distinct(names: Iterable[Name], visit: Visit) -> list[Name]:
    """The first mention of each person or agency. `農林處：處長` and `農林處：副處長` share an entry, and both stay."""
    posts: dict[int | str, set[str]] = defaultdict(set)
    kept = []
    for name in names:
        seen = posts[visit.merges.survivor(name.entry_id) if name.entry_id else name.written]
        if not seen or (name.post and "" not in seen and name.post not in seen):
            kept.append(name)
        seen.add(name.post)
    return kept


class People:
    """One record's names as HTML. `linkable` holds the entries that have a page, or is None if all have."""

    def __init__(self, record: Any, visit: Visit, linkable: set[int] | None) -> None:
        self._visit, self._linkable = visit, linkable
        self._by_role: dict[str, list[Name]] = defaultdict(list)
        for name in record.parts.names:
            self._by_role[name.role].append(name)
        self._members = {name.written: name for name in self._by_role[Role.MEMBER.value]}

    def in_role(self, role: str) -> str:
        return self._html(self._by_role[role])

    def speaking(self, written: Iterable[str]) -> str:
        """A segment's members, who are linked through the tape's own 議員."""
        return self._html([self._members.get(text) or Name(Role.MEMBER, text) for text in written])

    def _html(self, names: list[Name]) -> str:
        return "、".join(self._link(name) for name in distinct(names, self._visit))

    def _link(self, name: Name) -> str:
        if name.entry_id is None or (self._linkable is not None and name.entry_id not in self._linkable):
            return escape(name.written)
        return f'<a href="{name_url(self._visit.merges.survivor(name.entry_id))}">{escape(name.written)}</a>'
