"""Records keep the entry they were linked to; readers follow merges to the survivor."""

from collections import defaultdict
from collections.abc import Iterator

from authority.models import Entry
from codetables.stamps import Stamped


class Merges:
    def __init__(self) -> None:
        self._into = dict(Entry.objects.filter(merged_into__gt=0).order_by().values_list("pk", "merged_into_id"))
        self._absorbed: dict[int, list[int]] = defaultdict(list)
        for entry_id in sorted(self._into):
            self._absorbed[self.survivor(entry_id)].append(entry_id)

    def survivor(self, entry_id: int) -> int:
        while entry_id in self._into:
            entry_id = self._into[entry_id]
        return entry_id

    def family(self, entry_id: int) -> list[int]:
        """The survivor first, then every entry that resolves to it."""
        survivor = self.survivor(entry_id)
        return [survivor, *self._absorbed.get(survivor, [])]

    def branch(self, entry_id: int) -> list[int]:
        """The entry first, then those that would leave with it if it were unmerged."""
        return [entry_id, *(member for member in self.family(entry_id) if entry_id in self._above(member))]

    def _above(self, entry_id: int) -> Iterator[int]:
        while entry_id in self._into:
            entry_id = self._into[entry_id]
            yield entry_id


merges = Stamped("merges", Merges)
