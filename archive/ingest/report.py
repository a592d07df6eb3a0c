"""What an import did, or in a dry run what it would do."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from archive.access.consent import Opening
from archive.spreadsheets.problems import Problem

MAX_LISTED_CHANGES = 2_000


class FieldChange(NamedTuple):
    header: str
    before: str
    after: str


class RowChange(NamedTuple):
    """`fields` is empty for a new record."""

    sheet: str
    row: int
    identifier: str
    title: str
    fields: list[FieldChange]


@dataclass
class FileReport:
    """If the file was refused, `accepted` is false, nothing was written, and `rejected` counts its bad rows."""

    name: str
    accepted: bool = True
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    rejected: int = 0
    problems: list[Problem] = field(default_factory=list)
    new_codes: list[str] = field(default_factory=list)
    new_levels: list[str] = field(default_factory=list)
    new_names: list[str] = field(default_factory=list)
    # A dry run fills these, each up to MAX_LISTED_CHANGES.
    creations: list[RowChange] = field(default_factory=list)
    changes: list[RowChange] = field(default_factory=list)
    # What it opened. In a dry run, what its rows would open once they are published.
    openings: list[Opening] = field(default_factory=list)


@dataclass
class Report:
    """`import_id` is None after a dry run."""

    import_id: int | None = None
    files: list[FileReport] = field(default_factory=list)

    def total(self, count: str) -> int:
        return sum(getattr(file, count) for file in self.files)

    @property
    def problems(self) -> list[Problem]:
        return [problem for file in self.files for problem in file.problems]

    @property
    def openings(self) -> list[Opening]:
        return [opening for file in self.files for opening in file.openings]

    @property
    def accepted(self) -> bool:
        return all(file.accepted for file in self.files)

    def as_json(self) -> dict[str, Any]:
        keys = ("file", "sheet", "row", "column", "level", "message")
        return {
            "import": self.import_id,
            **{count: self.total(count) for count in ("created", "updated", "unchanged", "rejected")},
            "problems": [{key: asdict(problem)[key] for key in keys} for problem in self.problems],
            "added_codes": list(dict.fromkeys(code for file in self.files for code in file.new_codes)),
            "opened": [opening.as_json() for opening in self.openings],
        }


def join_columns(problems: Iterable[Problem]) -> list[Problem]:
    """Problems that differ in their column alone become one, so that a terminal shows a line for each cause."""
    columns: dict[Problem, list[str]] = defaultdict(list)
    for problem in problems:
        columns[replace(problem, column="", column_index=None)].append(problem.column)
    return [replace(problem, column="、".join(filter(None, names))) for problem, names in columns.items()]


def printable(text: str) -> str:
    """A cell's control characters must not reach the terminal."""
    return "".join(" " if character < " " or "\x7f" <= character <= "\x9f" else character for character in text)
