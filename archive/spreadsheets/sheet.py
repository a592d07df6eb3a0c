"""What a reader hands to the importer, whatever the file's format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

# Sheets that our own templates and marked copies carry beside the records. They are not read.
GUIDE_SHEET, LISTS_SHEET, PROBLEMS_SHEET = HELPER_SHEETS = ("填寫說明", "代碼清單", "匯入問題")
# How the lines that people add under a table begin.
FOOTER = re.compile(
    r"(合\s*計|總\s*計|小\s*計|共計?\s*\d+|填表|製表|承辦|以下空白|說明\s*[:：]|備?註\s*\d*[:：.]|第\s*\d+\s*頁|資料來源|"
    r"(?:grand |sub-?)?totals?\b|(?:notes?|sources?|remarks?|count)\s*:|page\s+\d|end\s+of\b|©|copyright\b|"
    r"(?:prepared|printed|generated|exported|compiled|checked)\s*(?:by\b|on\b|at\b|:)|[\d,]+\s+(?:records?|rows?|items?)\b)",
    re.IGNORECASE,
)


class UnreadableFile(Exception):
    """The message names the cause in words that an archivist can act on."""


class FlaggedCell(str):
    """A cell whose text is not what it seems, such as `#REF!`. `level` is that of a Problem."""

    level: str
    message: str

    def __new__(cls, text: str, level: str, message: str) -> "FlaggedCell":
        cell = super().__new__(cls, text)
        cell.level, cell.message = level, message
        return cell


class HiddenRowCell(FlaggedCell):
    """The first cell of a hidden row. Its warning is about the whole row."""


class TextRow(list[str]):
    """A row of a text file. `width` also counts the empty cells at its end."""

    width: int


@dataclass
class Sheet:
    """`rows` holds every row from the first, blank ones too, so that a row's place gives its number.

    Cells are text: `9` and not `9.0`, dates as `1991-04-08`, times as `00:56:45`, `="003"` as `003`.
    Every cell of a merged range has the range's value. Rows may differ in length, and are read once.
    """

    name: str
    rows: Iterable[list[str]]
    hidden: bool = False
