"""The scans that go with a level.

A session or anything above it takes its books whole. A sitting shares its books, so it takes the pages that its cases
cover. Every case, moving or not, must end up on exactly the scans that it had.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from archive.catalogue.bulk_sql import batched
from archive.catalogue.spans import CASE_KINDS, Book, Span, page_ranges, read_book, read_scan_number, spans_of
from archive.catalogue.tree import Place
from archive.catalogue.versions import with_state
from archive.models import Case, Hold, MaskedSpan, PageSpan, Scan, WaitingFile
from archive.models.case import MAX_PAGE

SCAN_NUMBERS = ("supplied_scan_number", "supplied_last_scan_number")
_MODELS = (Scan, WaitingFile)


class Filed(NamedTuple):
    """A Scan or a WaitingFile, where it is now."""

    model: type[Scan] | type[WaitingFile]
    pk: int
    book: Book
    page: int


def _prefix(place: Place) -> str:
    """What the books of the level, or of a sitting's session, start with."""
    return "".join(f"{node.code}-" for node in place.path if node.type in ("fonds", "term", "session"))


def _filed_in(book: Book) -> dict[int, list[Filed]]:
    found = defaultdict(list)
    for model in _MODELS:
        for pk, page in model.objects.filter(**book._asdict()).values_list("pk", "page"):
            found[page].append(Filed(model, pk, book, page))
    return dict(found)


class PageMoves:
    """Give it each moving case with `carry`, then call `work_out` once, and `write` if that found no clash."""

    def __init__(self, before: Place, after: Place) -> None:
        self.fonds, self._new_fonds, self._type = before.fonds.code, after.fonds.code, before.level.type
        self.prefix, self._new_prefix = _prefix(before), _prefix(after)
        self.cases: dict[int, tuple[str, list[Span], list[Span]]] = {}
        self.moves: dict[Filed, Book] = {}
        # Those that some cases leave and others may stay in.
        self.divided_books: set[Book] = set()
        self._filed = cache(_filed_in)
        self._arriving: dict[Book, dict[int, list[Filed]]] = defaultdict(lambda: defaultdict(list))

    @property
    def scan_count(self) -> int:
        return sum(filed.model is Scan for filed in self.moves)

    def renamed(self, book: str) -> str:
        return self._new_prefix + book[len(self.prefix) :] if book.startswith(self.prefix) else book

    def scan_number(self, text: str) -> str:
        """A supplied 掃描號 that names one of the books follows it."""
        number = read_scan_number(text)
        book = number and read_book(number[0])
        if not (number and book) or self.renamed(book) == book:
            return text
        return self.renamed(book) + text.strip()[len(number[0]) :]

    def _followed(self, book: Book) -> Book:
        if book.kind in CASE_KINDS and book.book.startswith(self.prefix):
            return Book(self._new_fonds, self.renamed(book.book), book.kind)
        return book._replace(fonds=self._new_fonds) if self._type == "fonds" else book

    def _whole(self, book: Book) -> Book | None:
        """Where the book goes, if all of it does."""
        return None if self._type == "sitting" or self._followed(book) == book else self._followed(book)

    def carry(self, case: Case, here: Place, there: Place) -> None:
        moved = with_state(case, {name: self.scan_number(getattr(case, name)) for name in SCAN_NUMBERS})
        before, after = ([s for s in spans_of(*at) if not s.inferred] for at in ((case, here), (moved, there)))
        self.cases[case.pk] = (case.identifier or case.title[:40], before, after)
        books = {span.book for span in before} | {Book(self.fonds, here.book(case.volume), case.case_type)}
        self.divided_books |= {book for book in books if self._type == "sitting" and self._followed(book) != book}

    def work_out(self) -> list[str]:
        """Gives the clashes."""
        for book in self._books_with_files():
            if target := self._whole(book):
                self.moves |= {filed: target for on_page in self._filed(book).values() for filed in on_page}
        for _name, before, after in self.cases.values():
            for old, new in zip(before, after, strict=False):
                if old.book != new.book:
                    self.moves |= {filed: new.book for filed in self._on([old]) if filed not in self.moves}
        for filed, target in self.moves.items():
            self._arriving[target][filed.page].append(filed)
        return [*self._collisions(), *self._changed_cases()]

    def _books_with_files(self) -> set[Book]:
        if self._type in ("sitting", "series"):
            return set()
        rule = {"fonds": self.fonds} | ({} if self._type == "fonds" else {"book__startswith": self.prefix})
        return {Book(*row) for m in _MODELS for row in m.objects.filter(**rule).values_list(*Book._fields).distinct()}

    def _on(self, spans: Iterable[Span], *, afterwards: bool = False) -> set[Filed]:
        found: set[Filed] = set()
        for span in spans:
            stored, arriving = self._filed(span.book), self._arriving[span.book] if afterwards else {}
            for page in range(span.first, span.last + 1) if stored or arriving else ():
                found.update(filed for filed in stored.get(page, ()) if not (afterwards and filed in self.moves))
                found.update(arriving.get(page, ()))
        return found

    def _collisions(self) -> Iterator[str]:
        for book, arriving in sorted(self._arriving.items()):
            scans = {page: self._on([Span(book, page, page)], afterwards=True) for page in arriving}
            if pages := sorted(page for page in scans if sum(filed.model is Scan for filed in scans[page]) > 1):
                message = _("%(book)s already has scans of pages %(pages)s.")
                yield message % {"book": book.book, "pages": page_ranges(pages)}

    def _changed_cases(self) -> Iterator[str]:
        for name, before, after in [*self.cases.values(), *self._bystanders()]:
            had, has = self._on(before), self._on(after, afterwards=True)
            for message, files in (
                (_("%(identifier)s would lose its scans of pages %(pages)s."), had - has),
                (_("%(identifier)s would show scans that are not its own, on pages %(pages)s."), has - had),
            ):
                if files:
                    yield message % {"identifier": name, "pages": page_ranges(sorted({f.page for f in files}))}

    def _bystanders(self) -> Iterator[tuple[str, list[Span], list[Span]]]:
        for book in sorted({filed.book for filed in self.moves} | set(self.moves.values())):
            spans = PageSpan.objects.filter(**book._asdict(), inferred=False).order_by("first")
            for pk, name, first, last in spans.values_list("card_id", "card__identifier", "first", "last"):
                if pk not in self.cases:
                    yield name or _("A draft"), [Span(book, first, last)], [Span(book, first, last)]

    def write(self) -> None:
        for earlier in (Hold, MaskedSpan):
            self._move_earlier_spans(earlier)
        groups = defaultdict(list)
        for filed, target in self.moves.items():
            groups[filed.model, target].append(filed.pk)
        for (model, target), ids in groups.items():
            for some in batched(ids, 2_000):
                model.objects.filter(pk__in=some).update(**target._asdict())

    def _move_earlier_spans(self, model: type[Hold] | type[MaskedSpan]) -> None:
        """They bind pages, whosever they are. In a book that is divided, they bind both parts."""
        rows: list[Hold | MaskedSpan] = list(model.objects.filter(fonds=self.fonds))  # type: ignore[arg-type]
        for row in rows:
            book, own_book = Book(row.fonds, row.book, row.kind), getattr(row, "own_book", "")
            renamed = {"own_book": self.renamed(own_book)} if self.renamed(own_book) != own_book else {}
            if whole := self._whole(book):
                model.objects.filter(pk=row.pk).update(**whole._asdict(), **renamed)
                continue
            last = MAX_PAGE if getattr(row, "open_ended", False) else row.last
            on_pages = (files for page, files in self._filed(book).items() if row.first <= page <= last)
            targets = {self.moves[filed] for files in on_pages for filed in files if filed in self.moves}
            targets |= {self._followed(book)} if row.record_id in self.cases or renamed else set()
            for target in targets if renamed else targets - {book}:
                vars(row).update(target._asdict(), id=None, **renamed)
                row.save(force_insert=True)
