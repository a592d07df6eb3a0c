"""Finds the record, if any, that a row is about."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from archive.catalogue import identifiers
from archive.catalogue.loading import load_records
from archive.ingest.row import Row
from archive.ingest.vocabulary import Vocabulary
from archive.models import Card, Case, FileItem, Kind, OldIdentifier


def records_by_identifier(wanted: Iterable[str]) -> dict[str, Any]:
    """Former identifiers count too."""
    texts = {text for text in wanted if text}
    if not texts:
        return {}
    former = dict(OldIdentifier.objects.filter(identifier__in=texts).values_list("identifier", "record_id"))
    cards = list(Card.objects.filter(identifier__in=texts).only("kind"))
    cards += Card.objects.filter(pk__in=former.values()).only("kind") if former else []
    records = {record.pk: record for record in load_records(cards)} if cards else {}
    return {record.identifier: record for record in records.values()} | {
        text: records[pk] for text, pk in former.items()
    }


def with_zeros(identifier: str) -> list[str]:
    """What it may have been before a spreadsheet took it for a number."""
    is_number = identifier.isascii() and identifier.isdigit() and identifier[0] != "0"
    return ["0" * count + identifier for count in range(1, 5)] if is_number else []


def book_of(row: Row, vocabulary: Vocabulary, record: Any = None) -> str:
    volume = row.value("volume") if "volume" in row.values else getattr(record, "volume", None)
    return vocabulary.place(row.address).book(volume)


def generated_identifier(row: Row, vocabulary: Vocabulary, *, from_class: bool = False) -> str:
    """Empty for a file item, or a case without its 案號. `from_class` ignores codes that matched no one class."""
    address, book = row.address, vocabulary.book
    if row.kind == Kind.TAPE:
        kind = book.codes[pk].code if (pk := row.value("interpellation")) else ""
        return identifiers.tape_identifier(*address[:4], kind, row.value("reel"))
    if row.kind == Kind.FILE or not row.value("number"):
        return ""
    codes = [item.code for item in book.class_path(row.value("class_name_0"))] if from_class else row.class_codes
    scheme = vocabulary.fonds[address.fonds].identifier_scheme
    return identifiers.case_identifier(scheme, row.kind, book_of(row, vocabulary), codes, row.value("number"))


class Shelf:
    """The stored records near a row that names none: those of its book, or of its series."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._titles: dict[tuple[str, str], dict[str, list[int]]] = {}

    def numbered(self, rows: list[Row]) -> dict[tuple[str, str, int], list[tuple[int, str, str]]]:
        """The id, 案由 and identifier of the cases with these rows' books, types and 案號."""
        wanted = defaultdict(list)
        for row in rows:
            wanted[book_of(row, self.vocabulary), row.kind].append(row.value("number"))
        found = defaultdict(list)
        for (book, kind), numbers in wanted.items():
            cases = Case.objects.filter(book=book, case_type=kind, number__in=numbers).order_by()
            for number, pk, summary, identifier in cases.values_list("number", "pk", "summary", "identifier"):
                found[book, kind, number].append((pk, summary, identifier or ""))
        return found

    def same_title(self, row: Row) -> list[int]:
        """The caller removes from the list each record that it has matched with a row."""
        level_id = self.vocabulary.place(row.address).level.id
        key = (str(level_id) if row.kind == Kind.FILE else book_of(row, self.vocabulary), row.kind)
        if key not in self._titles:
            records: Any = Case.objects.filter(book=key[0], case_type=row.kind)
            if row.kind == Kind.FILE:
                records = FileItem.objects.filter(card__level_id=level_id)
            self._titles[key] = defaultdict(list)
            for pk, summary in records.order_by("pk").values_list("pk", "summary"):
                self._titles[key][summary].append(pk)
        return self._titles[key].get(row.value("summary"), [])
