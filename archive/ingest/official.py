"""The official databases' downloads put several fields in one column. This takes them apart."""

import html
import re

from codetables.notation.dates import parse_date_range
from codetables.notation.errors import NotationError

_MEETING = ("fonds_name", "term", "session", "sitting")
_CLASSES = tuple(f"class_name_{depth}" for depth in range(4))
_KINDS = ("公報", "議事錄", "檔案", "錄影帶")
_BREAK = re.compile(r"<br\s*/?>|</(?:p|div|li)>", re.IGNORECASE)
_TAG = re.compile(r"</?[A-Za-z][A-Za-z0-9]*(?:\s[^<>]*)?/?>")


def plain_text(markup: str) -> str:
    return html.unescape(_TAG.sub("", _BREAK.sub("\n", markup))).strip()


def fonds_of_book(book_key: str) -> str:
    """The fonds code with which a 書目序號 such as `004c-01-01` starts."""
    found = re.match(r"([0-9]{3}[0-9a-z]{0,4})-[0-9]", book_key.lower())
    return found[1] if found else ""


def expand(cells: dict[str, str], where: dict[str, int]) -> None:
    """Adds the fields that composite columns hold. A field's own column wins."""

    def spread(source: str, keys: tuple[str, ...], values: list[str]) -> None:
        for key, value in zip(keys, values, strict=False):
            if value and value != "-" and not cells.get(key):
                cells[key], where[key] = value, where[source]

    for source in ("meeting_path", "class_path", "browse_path"):
        if not cells.get(source):
            continue
        steps = [step.strip() for step in cells[source].split("/")]
        is_meeting = source == "meeting_path" or (source == "browse_path" and steps[0] == "會議")
        while steps and steps[0] in ("會議", "類別", "分類", *_KINDS):
            steps = steps[1:]
        # Taipei's download starts its classes with the council's name.
        if not is_meeting and steps and steps[0] == cells.get("fonds_name"):
            steps = steps[1:]
        spread(source, _MEETING if is_meeting else _CLASSES, steps)
    if text := cells.get("date_range"):
        try:
            dates = [str(date) for date in parse_date_range(text) if date]
        except NotationError:
            dates = [text]  # The date field reports it.
        spread("date_range", ("date_start", "date_end"), dates)
