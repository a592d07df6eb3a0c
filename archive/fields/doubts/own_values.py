"""The checks that need nothing but the record and its place."""

import datetime
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from archive.catalogue.identifiers import is_rounded_number
from archive.catalogue.tree import Place
from archive.fields.doubts.doubt import Doubt, DoubtKind
from archive.models import FileItem, Record, Tape
from archive.models.name_use import AGENCY_ROLES
from authority.reading import names_nobody
from codetables.notation.dates import ROC_OFFSET, PartialDate, parse_date
from codetables.notation.errors import NotationError
from codetables.notation.timecodes import format_timecode

Dated = list[tuple[str, PartialDate]]

# No council is older than the handover of 1945. The provincial one took each of its names in these years.
_FIRST_YEAR = 1945
_FOUNDED = {"001": 1946, "002": 1951, "003": 1959}
_DATE_KEYS = ("date_start", "date_end", "date", "acquired_on", "recorded_on")
_LONGEST_TAPE = 8 * 3600
# What conversions leave for a character: U+FFFD, the geta mark, an HTML or Excel escape, or question marks.
_LOST = re.compile(r"[\ufffd〓]|&#x?[0-9A-Fa-f]{2,7};|_x[0-9A-F]{4}_|\?\?+")
_LONE_MARK, _QUESTION = re.compile(r"\?(?<=[一-鿿]\?)(?=[一-鿿])"), re.compile("[何否嗎呢麼問]|有無")
_SHORTEST_REPEAT, _LONGEST_REPEAT, _SEARCHED_LENGTH = 10, 500, 5_000


def dates_in(version: Record) -> Dated:
    return _dates(
        vars(version) | {"segment_list": version.segment_list} if isinstance(version, Tape) else vars(version)
    )


def _dates(columns: Mapping[str, Any]) -> Dated:
    stated = []
    for key in _DATE_KEYS:
        if value := columns.get(key):
            stated += [(key, text) for text in ([value] if isinstance(value, str) else value)]
    stated += [("segments", segment.date) for segment in columns.get("segment_list", ()) if segment.date]
    found = []
    for key, text in stated:
        with suppress(NotationError):  # A draft's segment may be half typed.
            found.append((key, parse_date(text) if key == "segments" else PartialDate.from_stored(text)))
    return found


def future_dates(columns: Mapping[str, Any], stored: Record | None = None) -> list[Doubt]:
    """The dates later than next year among new values, by column name. These are errors, unless `stored` has them."""
    late = [(key, date) for key, date in _dates(columns) if _is_future(date)]
    kept = dates_in(stored) if late and stored else []
    return [_future(key, date) for key, date in late if (key, date) not in kept]


def _is_future(date: PartialDate) -> bool:
    return date.year > datetime.date.today().year + 1


def _future(key: str, date: PartialDate) -> Doubt:
    # 1911 added once too often, 2091 for 1991, or a 民國 year such as 180 for 80.
    years = (date.year - ROC_OFFSET, date.year - 100, date.year - 1000)
    likely = next((year for year in years if _FIRST_YEAR <= year <= datetime.date.today().year + 1), None)
    message = _("%(date)s is later than next year.") % {"date": date.iso}
    return Doubt(key, message, f"{likely}{date.iso[4:]}" if likely else "", DoubtKind.DATE)


def unlikely_dates(version: Record, place: Place) -> Iterator[Doubt]:
    for key, date in dates_in(version):
        # Files are handed down from a council's earlier names.
        founded = _FIRST_YEAR if isinstance(version, FileItem) else _FOUNDED.get(place.fonds.code, _FIRST_YEAR)
        if _is_future(date):
            yield _future(key, date)
        elif date.year < founded:
            message = _("%(date)s (%(roc)s) is before %(council)s existed.")
            yield Doubt(
                key, message % {"date": date.iso, "roc": date.roc, "council": place.fonds.title}, "", DoubtKind.DATE
            )


def long_tape(version: Record, place: Place) -> Iterator[Doubt]:
    if isinstance(version, Tape) and (length := version.length or 0) > _LONGEST_TAPE:
        # A spreadsheet takes 56:45 for hours and minutes.
        likely = "" if length % 60 else format_timecode(length // 60)
        message = _("A running time of %(length)s is more than a tape holds.") % {"length": format_timecode(length)}
        yield Doubt("length", message, likely, DoubtKind.LENGTH)


def damaged_text(version: Record, place: Place) -> Iterator[Doubt]:
    for key in ("summary", "content_description"):
        if not (text := vars(version).get(key)):
            continue
        if lost := _LOST.search(text) or ("?" in text and not _QUESTION.search(text) and _LONE_MARK.search(text)):
            around = text[max(0, lost.start() - 4) : lost.end() + 4]
            yield Doubt(key, _("A character seems to be lost in “%(text)s”.") % {"text": around}, "", DoubtKind.TEXT)
        if twice := repeated_passage(text):
            yield Doubt(key, _("“%(text)s” is written twice in a row.") % {"text": twice[:40]}, "", DoubtKind.TEXT)


def repeated_passage(text: str) -> str:
    """A passage that follows itself, as after pasting twice. Sampled, since a regular expression is quadratic."""
    for at in range(0, min(len(text) - _SHORTEST_REPEAT, _SEARCHED_LENGTH), 5):
        again = text.find(text[at : at + 6], at + _SHORTEST_REPEAT, at + _LONGEST_REPEAT)
        if again < 0:
            continue
        period, start = again - at, at
        while start > max(0, at - period) and text[start - 1] == text[start - 1 + period]:
            start -= 1
        passage = text[start : start + period]
        # Rules and leaders repeat too, but have few different characters.
        if text.startswith(passage.rstrip(), start + period) and len(set(passage)) > 6:
            return passage.strip()
    return ""


def unreadable_names(version: Record, place: Place) -> Iterator[Doubt]:
    for name in version.parts.names:
        # A link is a maintainer's decision, or leads to an entry that is reported itself.
        if not name.entry_id and names_nobody(name.written, usually_agency=name.role in AGENCY_ROLES):
            message = _("“%(text)s” is not the name of one person or agency. It is kept as written, and not linked.")
            yield Doubt(name.role, message % {"text": name.written[:60]}, "", DoubtKind.NAME)


def damaged_identifier(version: Record, place: Place) -> Iterator[Doubt]:
    if version.identifier and is_rounded_number(version.identifier):
        yield Doubt("identifier", rounded_number_message(version.identifier), "", DoubtKind.IDENTIFIER)


def rounded_number_message(identifier: str) -> str:
    message = _("A spreadsheet has turned the identifier into the number %(number)s. Format the column as text.")
    return message % {"number": identifier}


CHECKS = (unlikely_dates, long_tape, damaged_text, unreadable_names, damaged_identifier)
