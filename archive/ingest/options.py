from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from archive.spreadsheets.sheet import Sheet

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Source:
    """A file to import, or sheets that the caller has already read."""

    name: str
    path: Path | None = None
    sheets: Iterable[Sheet] | None = None


@dataclass(frozen=True)
class Options:
    """Without a `user`, as on the command line, no permission is checked."""

    publish: bool = False
    add_codes: bool = False
    skip_bad: bool = False
    dry_run: bool = False
    user: Any = None
    # Also takes rows that were exported before someone else's change.
    overwrite: bool = False
    # Each joins the 遮蔽文字 of the rows in which it is pointed out as personal data.
    masks: frozenset[str] = frozenset()
