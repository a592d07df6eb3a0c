"""The classification trees, with only the classes that hold public records."""

from collections.abc import Iterator
from typing import NamedTuple

from archive.search.counting import count_hits
from archive.search.facets import rolled_up, scheme_titles
from archive.search.finder import Finder


class Branch(NamedTuple):
    id: int
    label: str
    total: int
    children: list["Branch"]

    def walk(self, above: str = "") -> Iterator[tuple[int, str]]:
        """Each class's id and whole path."""
        yield self.id, above + self.label
        for child in self.children:
            yield from child.walk(f"{above}{self.label} / ")


def class_trees(finder: Finder) -> list[Branch]:
    """A branch for each scheme."""
    book = finder.visit.book
    totals = rolled_up(count_hits(finder).classes, book)

    def branches(scheme_id: int, parent_id: int | None) -> list[Branch]:
        used = [item for item in book.children(scheme_id, parent_id) if item.pk in totals]
        return [Branch(item.pk, str(item), totals[item.pk], branches(scheme_id, item.pk)) for item in used]

    trees = [(pk, title, branches(pk, None)) for pk, title in scheme_titles(finder).items()]
    return [Branch(pk, title, sum(top.total for top in tops), tops) for pk, title, tops in trees if tops]
