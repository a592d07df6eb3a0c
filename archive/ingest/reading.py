"""What a reader hands to the importer, whatever the file's format."""

from collections.abc import Iterable
from dataclasses import dataclass


class UnreadableFile(Exception):
    """The message names the cause in words that an archivist can act on."""


@dataclass
class Sheet:
    """`rows` holds every row from the first, blank ones too, so that a row's place gives its number.

    Cells are text: `9` and not `9.0`, dates as `1991-04-08`, times as `00:56:45`, `="003"` as `003`.
    Every cell of a merged range has the range's value. `rows` is read once.
    """

    name: str
    rows: Iterable[list[str]]
