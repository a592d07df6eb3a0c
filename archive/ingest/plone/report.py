"""What a migration did, or in a dry run what it would do."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from archive.spreadsheets.problems import ERROR, WARNING


class Note(NamedTuple):
    """An error means that the item at `path` was not placed."""

    level: str
    path: str
    field: str
    message: str


@dataclass
class Report:
    """`counts` has the records created, updated and unchanged, and the levels, pages and attachments added."""

    source: str
    import_id: int | None = None
    counts: Counter[str] = field(default_factory=Counter)
    notes: dict[Note, None] = field(default_factory=dict)
    new_codes: list[str] = field(default_factory=list)

    def leave(self, path: str, field: str, reason: str) -> None:
        self.notes[Note(ERROR, path, field, reason)] = None

    def warn(self, path: str, field: str, message: str) -> None:
        self.notes[Note(WARNING, path, field, message)] = None

    @property
    def unplaced(self) -> list[str]:
        return list(dict.fromkeys(note.path for note in self.notes if note.level == ERROR))

    def as_json(self) -> dict[str, Any]:
        """The same keys as any import's, with the Plone path as the sheet and its field as the column."""
        problems = [
            {"file": self.source, "sheet": path, "row": None, "column": field, "level": level, "message": message}
            for level, path, field, message in self.notes
        ]
        counted = ("created", "updated", "unchanged", "levels", "pages", "attachments")
        return {
            "import": self.import_id,
            **{name: self.counts[name] for name in counted},
            "rejected": len(self.unplaced),
            "unplaced": self.unplaced,
            "problems": problems,
            "added_codes": list(dict.fromkeys(self.new_codes)),
        }
