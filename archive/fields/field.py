from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from archive.catalogue.tree import Place
from archive.fields.codecs import Codec
from archive.models import Kind
from codetables.book import CodeBook


class Shape(StrEnum):
    """Which set of fields a record has. Gazettes and proceedings share one."""

    CASE = "case"
    TAPE = "tape"
    FILE = "file"


_SHAPES: dict[str, Shape] = {
    Kind.GAZETTE: Shape.CASE,
    Kind.PROCEEDINGS: Shape.CASE,
    Kind.TAPE: Shape.TAPE,
    Kind.FILE: Shape.FILE,
}


def shape_of(kind: str) -> Shape:
    return _SHAPES[kind]


class Group(models.TextChoices):
    """The standards' headings, in the order that pages show them."""

    IDENTITY = "identity", _("Identification")
    PLACE = "place", _("Council and meeting")
    CLASS = "class", _("Classification")
    CONTENT = "content", _("Content")
    NAMES = "names", _("People and agencies")
    SOURCE = "source", _("Volume and pages")
    HOLDING = "holding", _("Custody")
    ACCESS = "access", _("Access")
    RELATIONS = "relations", _("Relations")
    NOTES = "notes", _("Notes")


@dataclass(frozen=True, eq=False)
class Field:
    """`header` is the standards' name for the field, and `label` its name in the interface."""

    key: str
    header: str
    label: Any
    group: Group
    codec: Codec
    aliases: tuple[str, ...] = ()
    required: bool = False
    searchable: bool = False
    public: bool = True

    def values(self, record: Any, place: Place, book: CodeBook) -> list[str]:
        """What to show, one item per value. Empty if the record says nothing."""
        return self.codec.values(record, place, book)

    def cell(self, record: Any, place: Place, book: CodeBook) -> str:
        """The spreadsheet text that imports back to the same value."""
        return self.codec.cell(record, place, book)
