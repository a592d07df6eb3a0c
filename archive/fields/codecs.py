"""How each kind of value is read from a cell and written out again."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from django.utils.translation import gettext as _

from archive.catalogue.tree import Place
from archive.fields.segment_text import format_segment, format_segments
from codetables.book import CodeBook
from codetables.models import Code
from codetables.notation.dates import parse_date
from codetables.notation.errors import NotationError
from codetables.notation.numerals import parse_number
from codetables.notation.text import split_names, split_semicolons


class Codes(Protocol):
    def find(self, table: str, text: str) -> Code:
        """Raises NotationError if the table has no such code and none may be added."""

    def known(self, table: str, text: str) -> Code | None: ...


class Codec:
    separator = "；"

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        raise NotImplementedError

    def cell(self, record: Any, place: Place, book: CodeBook) -> str:
        return self.separator.join(self.values(record, place, book))


@dataclass
class Stored(Codec):
    """A value that stands alone in the record's own columns."""

    attribute: str

    def read(self, text: str, codes: Codes) -> dict[str, Any]:
        """The attributes that a cell sets. An empty cell gives those that clear the field."""
        raise NotImplementedError


@dataclass
class Derived(Codec):
    """A value that depends on the record's place or its other fields, so the importer reads it with them."""

    show: Callable[[Any, Place, CodeBook], str | None]
    write: Callable[[Any, Place, CodeBook], str | None] | None = None

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        text = self.show(record, place, book)
        return [text] if text else []

    def cell(self, record: Any, place: Place, book: CodeBook) -> str:
        return (self.write or self.show)(record, place, book) or ""


@dataclass
class Text(Stored):
    most: int | None = None

    def read(self, text: str, codes: Codes) -> dict[str, Any]:
        if self.most and len(text) > self.most:
            message = _("The text has %(length)s characters; this field takes %(most)s.")
            raise NotationError(message % {"length": len(text), "most": self.most})
        return {self.attribute: text}

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        text = getattr(record, self.attribute)
        return [text] if text else []


@dataclass
class TextList(Stored):
    """Several values kept in one text column."""

    split: Callable[[str], list[str]] = split_semicolons
    separator: str = "；"

    def read(self, text: str, codes: Codes) -> dict[str, Any]:
        return {self.attribute: self.separator.join(self.split(text))}

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        return self.split(getattr(record, self.attribute))


@dataclass
class Parsed(Stored):
    parse: Callable[[str], Any]
    spell: Callable[[Any], str] = str
    blank: Any = None

    def read(self, text: str, codes: Codes) -> dict[str, Any]:
        return {self.attribute: self.parse(text) if text else self.blank}

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        value = getattr(record, self.attribute)
        return [] if value in (None, "") else [self.spell(value)]


@dataclass
class ParsedList(Stored):
    parse: Callable[[str], Any]

    def read(self, text: str, codes: Codes) -> dict[str, Any]:
        return {self.attribute: list(dict.fromkeys(self.parse(item) for item in split_names(text)))}

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        return [str(value) for value in getattr(record, self.attribute)]


def stored_date(text: str) -> str:
    return str(parse_date(text))


class Date(Parsed):
    """A partial date. Its values read back with PartialDate.from_stored."""

    def __init__(self, attribute: str) -> None:
        super().__init__(attribute, stored_date, blank="")


class Dates(ParsedList):
    def __init__(self, attribute: str) -> None:
        super().__init__(attribute, stored_date)


def number(attribute: str, unit: str, most: int, digits: int = 1) -> Parsed:
    return Parsed(attribute, lambda text: parse_number(text, unit, most=most), lambda n: f"{n:0{digits}d}")


@dataclass
class Choice(Stored):
    """A code that the program acts on, such as a use restriction."""

    table: str

    def read(self, text: str, codes: Codes) -> dict[str, Any]:
        return {self.attribute: codes.find(self.table, text).code} if text else {}

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        return [book.name_of(self.table, getattr(record, self.attribute))]


@dataclass
class Coded(Stored):
    """A row of a code table, or with `many` a list of them. A note follows a colon: `其他：水漬`."""

    table: str
    note: str = ""
    many: bool = False

    def read(self, text: str, codes: Codes) -> dict[str, Any]:
        note = ""
        if self.note and not codes.known(self.table, text):
            text, note = [*re.split("[：:]", text, maxsplit=1), ""][:2]
        if not self.many:
            value: Any = codes.find(self.table, text).pk if text else None
        else:
            items = [
                item
                for part in split_semicolons(text)
                for item in ([part] if codes.known(self.table, part) else split_names(re.sub("[/及]", "、", part)))
            ]
            value = list(dict.fromkeys(codes.find(self.table, item).pk for item in items))
        return {self.attribute: value} | ({self.note: note.strip()} if self.note else {})

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        value = getattr(record, self.attribute)
        names = [book.name(pk) for pk in (value if self.many else [value]) if pk in book.codes]
        if self.note and (note := getattr(record, self.note)):
            return [*names[:-1], f"{''.join(names[-1:])}：{note}"]
        return names


@dataclass
class Names(Codec):
    role: str
    separator = "，"

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        return record.parts.written(self.role)


class Tags(Codec):
    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        return list(record.parts.tags)

    def cell(self, record: Any, place: Place, book: CodeBook) -> str:
        text = super().cell(record, place, book)
        # A closing semicolon says that the commas belong to the one tag.
        return f"{text}；" if split_tags(text) != list(record.parts.tags) else text


def split_tags(text: str) -> list[str]:
    return split_semicolons(text if re.search("[；;\n]", text) else re.sub("[，、,]", "；", text))


@dataclass
class Relations(Codec):
    """One of three parallel lists. It checks no access: the public's relations come from archive.access.relations."""

    part: str

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        return [text for item in record.parts.relations if (text := getattr(item, self.part))]

    def cell(self, record: Any, place: Place, book: CodeBook) -> str:
        texts = [getattr(item, self.part) for item in record.parts.relations]
        escaped = [re.sub(r"([；;\\\n])", r"\\\1", text) or "-" for text in texts]
        return "；".join(escaped) if any(texts) else ""


def split_parallel(text: str) -> list[str]:
    """Keeps the places of empty items, which are written `-`. A backslash protects a separator."""
    items = re.findall(r"((?:\\[；;\\\n]|[^；;\n])*)(?:[；;]\n?|\n|$)", text)[:-1] if text else []
    return ["" if item.strip() in ("-", "無") else re.sub(r"\\([；;\\\n])", r"\1", item).strip() for item in items]


class Segments(Codec):
    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        return [format_segment(segment) for segment in record.segment_list]

    def cell(self, record: Any, place: Place, book: CodeBook) -> str:
        return format_segments(record.segment_list)
