"""A book as the desk sees it: where its cases belong, and which of its pages they cover."""

from typing import NamedTuple

from django.db.models import QuerySet

from archive.catalogue.spans import CASE_KINDS, Book
from archive.catalogue.tree import Node, Tree
from archive.editing.entry.placing import nearest_level
from archive.models import Case, PageSpan, Scan


class Shelfmark(NamedTuple):
    """`session` is empty if the book's number does not give one."""

    fonds: Node
    term: str
    session: str
    volume: int

    def level(self, sitting: str = "") -> Node:
        """The deepest that exists."""
        return nearest_level(self.fonds, [self.term, self.session, sitting])

    @property
    def has_its_level(self) -> bool:
        return self.level().type == ("session" if self.session else "term")


def shelfmark_of(book: Book, levels: Tree) -> Shelfmark | None:
    """None for a file item, and for pages under an older scan number: neither takes new cases."""
    if book.kind not in CASE_KINDS or (fonds := levels.fonds(book.fonds)) is None:
        return None
    _fonds, term, session, volume = book.book.rsplit("-", 3)
    return Shelfmark(fonds, term, "" if session == "0000" else session, int(volume))


def scans_of(book: Book) -> QuerySet[Scan]:
    return Scan.objects.filter(**book._asdict()).order_by("page")


def cases_of(book: Book) -> QuerySet[Case]:
    return Case.objects.filter(book=book.book, case_type=book.kind).order_by()


def uncovered(book: Book, pages: list[int]) -> list[int]:
    """Those of `pages` that no case lies on, published or not."""
    if not pages:
        return []
    covered: set[int] = set()
    for first, last in PageSpan.objects.filter(**book._asdict(), inferred=False).values_list("first", "last"):
        covered.update(range(max(first, pages[0]), min(last, pages[-1]) + 1))
    return [page for page in pages if page not in covered]
