"""Tells from a file's name which page or tape it is."""

import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from archive.access.file_openings import records_by_id, records_on
from archive.catalogue.identifiers import TAPE_FONDS, find_card
from archive.catalogue.spans import CASE_KINDS, OLDER, Book, read_book
from archive.catalogue.tree import tree
from archive.media import formats, subtitles
from archive.models import Card, Case, Kind, PageSpan, Record, Scan, WaitingFile

KIND_FOLDERS = {"公報": Kind.GAZETTE.value, "議事錄": Kind.PROCEEDINGS.value}
_FORMAT_FOLDERS = {"tif", "tiff", "jpg", "jpeg"}
# As subtitle editors add it: `07-02OA37-D1-1.zh-TW.srt`.
_LANGUAGE = re.compile(r"\.(zh|cht|chi|zho)([-_]\w+)*$", re.IGNORECASE)


class Unmatched(Exception):
    """The name fits no record, or more than one."""


class PageTarget(NamedTuple):
    book: Book
    page: int


class BookTarget(NamedTuple):
    """A file that holds the book's pages from 1."""

    book: Book


class TapeTarget(NamedTuple):
    tape_id: int


class CaptionsTarget(NamedTuple):
    tape_id: int


Target = PageTarget | TapeTarget


def target_of(file: WaitingFile) -> Target:
    return TapeTarget(file.tape_id) if file.tape_id else PageTarget(Book(file.fonds, file.book, file.kind), file.page)


def records_under(targets: list[Target]) -> dict[Target, list[Record]]:
    """The records that would show each page or video."""
    tapes = records_by_id([target.tape_id for target in targets if isinstance(target, TapeTarget)])
    found: dict[Target, list[Record]] = {target: [] for target in targets}
    found |= {TapeTarget(pk): [tape] for pk, tape in tapes.items()}
    pages = defaultdict(list)
    for target in (target for target in targets if isinstance(target, PageTarget)):
        pages[target.book].append(target.page)
    for book, numbers in pages.items():
        found |= {PageTarget(book, page): records for page, records in records_on(book, numbers).items()}
    return found


def read_page_name(folders: Sequence[str], stem: str) -> tuple[str, int] | None:
    """The book's name and the page, from `book/0009` or `book-0009`. `folders` run from the outermost."""
    if re.fullmatch("[0-9]{1,5}", stem):
        named = [name for name in folders if name not in KIND_FOLDERS and name.lower() not in _FORMAT_FOLDERS]
        return (named[-1], int(stem)) if named else None
    found = re.fullmatch("(.+)[-_]([0-9]{1,5})", stem)
    return (found[1], int(found[2])) if found else None


def tape_spellings(stem: str) -> list[str]:
    """As written first. Real names have a zero for the O of `OA`, and `T` for `T0`."""
    fonds, rest = re.fullmatch(r"(?s)(\d{3}[0-9A-Za-z]*-(?=\d{2,3}-))?(.*)", stem).groups("")  # type: ignore[union-attr]
    rest = re.sub(r"(?<=-\d\d)0A", "OA", rest.upper())
    short, long = (re.sub(r"-T[0O]?-(?=\d+$)", code, rest) for code in ("-T-", "-T0-"))
    prefixes = [fonds.lower(), ""] if fonds == f"{TAPE_FONDS}-" else [fonds.lower()]
    return list(dict.fromkeys([stem, *(prefix + name for prefix in prefixes for name in (rest, long, short))]))


def scanned_books(name: str) -> list[Book]:
    """The books with scans that a command's BOOK names. `公報/` or `議事錄/` in front chooses one of a pair."""
    name = unicodedata.normalize("NFKC", name.encode(errors="replace").decode()).replace("\0", "").strip()
    folder, _slash, rest = name.partition("/")
    kinds, number = ([KIND_FOLDERS[folder]], rest) if folder in KIND_FOLDERS else (list(CASE_KINDS), name)
    named = Q(book=read_book(number) or "", kind__in=kinds) | Q(book=name.upper(), kind=OLDER)
    if (card := find_card(name)) and card.kind == Kind.FILE:
        named = Q(book=str(card.pk), kind=Kind.FILE)
    if books := Scan.objects.filter(named).values_list(*Book._fields).distinct():
        return sorted(map(Book._make, books))
    raise Unmatched(_("No book with scans is called %(name)s.") % {"name": name})


def scanned_book(name: str) -> Book:
    found, *others = scanned_books(name)
    if others:
        raise Unmatched(_("Two books have this number. Write 公報/%(name)s or 議事錄/%(name)s.") % {"name": name})
    return found


class Matcher:
    """Records outside `fonds_ids` are treated as if they did not exist. None means every fonds."""

    def __init__(self, fonds_ids: frozenset[int] | None = None, *, new_books: bool = False) -> None:
        self.new_books = new_books
        self.codes = {node.id: node.code for node in tree().roots if fonds_ids is None or node.id in fonds_ids}
        self._books = functools.lru_cache(maxsize=1024)(self._find_books)

    def match(self, path: PurePath) -> PageTarget | BookTarget | TapeTarget | CaptionsTarget:
        *folders, stem = (unicodedata.normalize("NFKC", part).strip() for part in (*path.parent.parts, path.stem))
        media_type = formats.claimed_type(path.name)
        if media_type in formats.VIDEO_TYPES:
            return self.tape(stem)
        if path.suffix.lower() in subtitles.SUFFIXES:
            return CaptionsTarget(self.tape(_LANGUAGE.sub("", stem)).tape_id)
        if media_type == formats.PDF or (media_type == formats.TIFF and self._names_a_book(folders, stem)):
            return BookTarget(self._book(stem, folders))
        if media_type not in formats.SCAN_TYPES:
            raise Unmatched(_("Only .tif, .jpg, .pdf, .mpg, .wmv, .mp4, .srt and .vtt files are taken."))
        if not (named := read_page_name(folders, stem)):
            raise Unmatched(_("The name does not give a book and a page."))
        return PageTarget(self._book(named[0], folders), named[1])

    def _names_a_book(self, folders: Sequence[str], stem: str) -> bool:
        """A 館藏號 may itself end like a page number, and then the page comes first."""
        page = read_page_name(folders, stem)
        return not (page and (read_book(page[0]) or self._books(page[0]))) and bool(
            read_book(stem) or self._books(stem)
        )

    def _card(self, identifier: str, kind: str) -> Card | None:
        card = find_card(identifier)
        return card if card and card.kind == kind and card.fonds_id in self.codes else None

    def tape(self, stem: str) -> TapeTarget:
        for spelling in tape_spellings(stem):
            if card := self._card(spelling, Kind.TAPE):
                return TapeTarget(card.pk)
        raise Unmatched(_("No tape has the number %(number)s.") % {"number": stem})

    def _book(self, name: str, folders: Sequence[str]) -> Book:
        books = self._books(name)
        folder = next((folder for folder in reversed(folders) if folder in KIND_FOLDERS), None)
        if (new := self._numbered(name, KIND_FOLDERS[folder or "議事錄"])) and (folder or not books) and self.new_books:
            return new
        if not books:
            message = _("No book, scan number or file item is called %(name)s.") % {"name": name}
            advice = _("If it has no case yet, admit new books: tick the box, or add --new-books.")
            raise Unmatched(f"{message} {advice}" if new else message)
        if folder:
            books = [book for book in books if book.kind not in CASE_KINDS or book.kind == KIND_FOLDERS[folder]]
            if not books:
                raise Unmatched(
                    _("No case of the type %(type)s is in the book %(name)s.") % {"type": folder, "name": name}
                )
        if len({book.fonds for book in books}) > 1:
            books = [book for book in books if book.fonds in folders]
            if len(books) != 1:
                raise Unmatched(
                    _("Several fonds use this scan number. Put the file in a folder named by its fonds code.")
                )
        if len(books) > 1:
            raise Unmatched(
                _("A gazette and proceedings share this book number. Put it in a folder named 公報 or 議事錄.")
            )
        return books[0]

    def _numbered(self, name: str, kind: str) -> Book | None:
        book = read_book(name)
        return Book(fonds, book, kind) if book and (fonds := book.partition("-")[0]) in self.codes.values() else None

    def _find_books(self, name: str) -> list[Book]:
        if card := self._card(name, Kind.FILE):
            return [Book(self.codes[card.fonds_id], str(card.pk), Kind.FILE.value)]
        if books := [book for kind in CASE_KINDS if (book := self._numbered(name, kind)) and _has_cases(book)]:
            return books
        older = PageSpan.objects.filter(book=name.upper(), kind=OLDER, fonds__in=self.codes.values())
        return [Book(fonds, name.upper(), OLDER) for fonds in older.values_list("fonds", flat=True).distinct()]


def _has_cases(book: Book) -> bool:
    return (
        Case.objects.filter(book=book.book, case_type=book.kind).exists()
        or PageSpan.objects.filter(**book._asdict()).exists()
    )
