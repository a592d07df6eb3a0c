"""One row on its way from cells to a record."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from archive.catalogue.identifiers import IdentifierParts
from archive.fields import Shape, field_named, shape_of
from archive.ingest.table import Table
from archive.ingest.vocabulary import Address
from archive.models import Parts, Related
from archive.spreadsheets.problems import ERROR, WARNING
from codetables.notation.errors import NotationError


@dataclass(slots=True)
class Row:
    """What a row asks for. `values` holds the attributes that each field sets, and None means “leave alone”."""

    table: Table
    number: int
    kind: str
    address: Address
    identifier: str = ""
    supplied: bool = False
    # The codes that go into a generated identifier, which may say more than the class that was found.
    class_codes: tuple[str, ...] = ()
    values: dict[str, dict[str, Any]] = field(default_factory=dict)
    names: dict[str, list[str]] = field(default_factory=dict)
    tags: tuple[str, ...] | None = None
    relations: tuple[Related, ...] | None = None
    # It says that something is restricted, but not in a way that we can read.
    stays_draft: bool = False
    # Set for a row that updates a record.
    record_id: int | None = None
    # For an exported row: the version that it started from, and when the record had last changed as it was checked.
    version: str = ""
    checked_at: datetime | None = None

    @property
    def changes_content(self) -> bool:
        return bool(self.values or self.names) or self.tags is not None or self.relations is not None

    def attributes(self) -> dict[str, Any]:
        return {name: value for attributes in self.values.values() for name, value in attributes.items()}

    def value(self, key: str) -> Any:
        return next(iter(self.values.get(key, {}).values()), None)

    def parts_over(self, current: Parts, names: Callable[[], Any]) -> Parts:
        return Parts(
            names() if self.names else current.names,
            current.tags if self.tags is None else self.tags,
            current.relations if self.relations is None else self.relations,
        )


@dataclass(slots=True)
class Cells:
    """A row's text by field, with what its identifier says and the record that it names, if any."""

    table: Table
    number: int
    kind: str
    text: dict[str, str]
    where: dict[str, int]
    hints: IdentifierParts = IdentifierParts()
    record: Any = None
    failed: bool = False

    @property
    def shape(self) -> Shape:
        return shape_of(self.kind)

    def column(self, key: str) -> int | str:
        return self.where[key] if key in self.where else field_named(self.shape, key).header

    def error(self, key: str, message: str, suggestion: str = "") -> None:
        self.failed = True
        self.table.report(ERROR, self.number, self.column(key), message, suggestion)

    def warn(self, key: str, message: str) -> None:
        self.table.report(WARNING, self.number, self.column(key), message)

    def warn_together(self, key: str, message: str) -> None:
        self.table.warn_together(self.number, self.column(key), message)

    @contextmanager
    def reading(self, key: str) -> Iterator[None]:
        """Reports a value that cannot be read against its cell, and goes on to the next."""
        try:
            yield
        except NotationError as error:
            self.error(key, str(error), getattr(error, "suggestion", ""))

    def takes_hint(self, key: str) -> bool:
        """The identifier fills a new record's gaps, unless the row spells out its place and leaves this cell empty."""
        spelled_out = self.text.get("fonds_code" if self.shape is Shape.FILE else "term")
        return self.record is None and not self.text.get(key) and (key not in self.text or not spelled_out)

    def settle(self, key: str, first: str, second: str, chosen: str | None) -> None:
        """For a code and a name that disagree. `chosen` is the one that the identifier agrees with, if either."""
        message = _("The code and the name disagree: “%(first)s” and “%(second)s”.") % {
            "first": first,
            "second": second,
        }
        if chosen is None:
            raise NotationError(message)
        self.warn_together(key, message + " " + _("The identifier settles it as “%(chosen)s”.") % {"chosen": chosen})
