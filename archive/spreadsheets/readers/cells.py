"""Typed cells as the text that their author saw."""

import datetime
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from archive.spreadsheets.problems import ERROR, WARNING
from archive.spreadsheets.sheet import FlaggedCell, HiddenRowCell
from codetables.notation.text import compact

ERROR_VALUES = frozenset({"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!"})
SECONDS_A_DAY = 86_400

# Formats that a workbook names by number alone. 27 to 36 and 50 to 58 are those of Excel's Taiwanese edition.
_BUILT_IN = {
    **dict.fromkeys((14, 15, 16, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58), "ymd"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47, 52, 53, 55, 56), "h:s"),
    **dict.fromkeys((2, 4, 39, 40), "0.00"),
    17: "ym",
    9: "0%",
    10: "0%",
}
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|g/通用格式|am/pm|a/p|e[+-]')
_WRITTEN_AS_FLOAT = re.compile(r"[0-9]{1,15}\.0+|[0-9](?:\.[0-9]+)?[Ee]\+0[0-9]")
_ISO_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_LIKELY_YEARS = range(1912, 2200)
_STRING = r'"(?:[^"]|"")*+"'
_LITERAL = re.compile(rf"=?\s*{_STRING}(?:\s*&\s*{_STRING})*+\s*")

NumberFormat = Callable[[float], str]


def number_text(value: float) -> str:
    """Fifteen digits, which is all that a spreadsheet shows, and never an exponent."""
    if not math.isfinite(value):
        return error_cell("#NUM!")
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{Decimal(f'{value:.15g}'):f}"


def plain_code(text: str) -> str:
    """A code, which a program that took it for a number may have saved as `5.0` or `5E+00`."""
    code = compact(text)
    return number_text(float(code)) if _WRITTEN_AS_FLOAT.fullmatch(code) else code


def is_missing_value(text: str) -> bool:
    """What programs write where they have no number."""
    return text in ERROR_VALUES or text.lower() in ("nan", "inf", "n/a", "null", "none")


def duration_text(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}"


def date_text(moment: datetime.datetime, *, shows_day: bool = True, shows_month: bool = True) -> str:
    """A spreadsheet stores a typed `1991年5月` as the first of May, and hides the day that it made up."""
    text = moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if not shows_day:
        text = f"{moment.year:04d}-{moment.month if shows_month else 0:02d}-00"
    if moment.year in _LIKELY_YEARS:
        if shows_day or (moment.day == 1 and (shows_month or moment.month == 1)):
            return text
        message = _("The cell holds %(date)s but shows less of it. Only what it shows is read.")
        return FlaggedCell(text, WARNING, message % {"date": moment.date().isoformat()})
    message = _("The cell shows %(date)s, as it does when a plain number such as 1973 is typed into a date cell.")
    # Nothing else would stop an opening date of 1905 from opening its record.
    level = ERROR if moment.year < _LIKELY_YEARS.start else WARNING
    return FlaggedCell(text, level, message % {"date": text[:10]} + " " + _("Format it as text, and type it again."))


@dataclass(frozen=True)
class DateFormat:
    from_1904: bool
    shows_day: bool = True
    shows_month: bool = True

    def __call__(self, value: float) -> str:
        if 0 <= value < 1:
            return duration_text(value * SECONDS_A_DAY)
        if not 1 <= value < 2_957_000:  # Such as 19910408 typed into a column of dates.
            return number_text(value)
        # Excel counts a 29 February 1900 that never was.
        epoch = (1904, 1, 1) if self.from_1904 else (1899, 12, 31 if value < 61 else 30)
        return self.text(datetime.datetime(*epoch) + datetime.timedelta(seconds=round(value * SECONDS_A_DAY)))

    def text(self, moment: datetime.datetime) -> str:
        return date_text(moment, shows_day=self.shows_day, shows_month=self.shows_month)


def number_format(number: int, code: str | None, *, from_1904: bool) -> NumberFormat:
    """How Excel's format shows a number: as a date, a time, with leading or trailing zeros, or plainly."""
    code = (code or _BUILT_IN.get(number, "")).lower()
    marks = _DECORATION.sub("", code).split(";")[0]
    is_time = bool(re.search(r"[hs]|\[m", marks))
    if re.search("[yde]", marks) or ("m" in marks and not is_time):
        return DateFormat(from_1904, "d" in marks or not re.search("[ye]", marks), "m" in marks)
    if is_time:
        return lambda value: duration_text(value * SECONDS_A_DAY) if abs(value) < 1e7 else number_text(value)
    if "%" in marks:
        return lambda value: f"{number_text(value * 100)}%"
    if re.fullmatch(r"0+(?:[-/]0+)+", mask := re.sub(r'["\\]', "", code.split(";")[0])):
        return lambda value: _in_mask(value, mask)
    if re.fullmatch("00+", marks.strip()):
        return lambda value: number_text(value).zfill(marks.count("0"))
    if decimals := re.search(r"\.(0+)", marks):
        return lambda value: _with_decimals(value, len(decimals[1]))
    return number_text


def _in_mask(value: float, mask: str) -> str:
    """30903 in `000-00-00` is 003-09-03."""
    if not (text := number_text(value)).isdigit():
        return text
    digits = list(text.zfill(mask.count("0")))
    shown = [digits.pop() if mark == "0" else mark for mark in reversed(mask)]
    return "".join(digits + shown[::-1])


def _with_decimals(value: float, places: int) -> str:
    """80.10 is October. A whole number stays whole, since it may be a code, and no digit is rounded away."""
    whole, point, decimals = (text := number_text(value)).partition(".")
    return f"{whole}.{decimals.ljust(places, '0')}" if point else text


def iso_duration_text(text: str) -> str | None:
    """For `PT0H56M45S` or `00:56:45.000`."""
    found = _ISO_DURATION.fullmatch(text) or re.fullmatch(r"()()T?(\d+):(\d\d)(?::([\d.]+))?Z?", text)
    if not found:
        return None
    units = (SECONDS_A_DAY, 3600, 60, 1)
    seconds = sum(float(count or 0) * unit for count, unit in zip(found.groups()[1:], units, strict=True))
    return duration_text(-seconds if found[1] else seconds)


def iso_text(stored: str, shown: NumberFormat) -> str:
    """A date or time as a Strict workbook stores it."""
    if not re.match(r"\d{4}-", stored):
        return iso_duration_text(stored) or stored
    moment = datetime.datetime.fromisoformat(stored).replace(tzinfo=None)
    days = (moment - datetime.datetime(1899, 12, 30)) / datetime.timedelta(days=1)
    if 0 <= days < 30:  # A time, counted from the spreadsheet's day 0.
        return duration_text(days * SECONDS_A_DAY)
    return shown.text(moment) if isinstance(shown, DateFormat) else date_text(moment)


def mark_hidden(row: list[str]) -> None:
    """Its author may think that a filter has left it out."""
    for index, text in enumerate(row):
        if text and type(text) is str:
            row[index] = HiddenRowCell(text, WARNING, _("The row is hidden or filtered out, but it is read."))
            return


def literal_text(formula: str) -> str | None:
    """The text of a formula that only quotes it, as `="003"` does to keep its zeros."""
    if not _LITERAL.fullmatch(formula):
        return None
    return "".join(part[1:-1] for part in re.findall(_STRING, formula)).replace('""', '"')


def error_cell(text: str) -> FlaggedCell:
    message = _("The cell holds the spreadsheet error %(error)s instead of a value.") % {"error": text}
    return FlaggedCell(text, ERROR, message)


def uncomputed_cell(formula: str) -> FlaggedCell:
    message = _("The cell is a formula with no saved result, so the formula itself is read as text.")
    return FlaggedCell(formula, WARNING, message)


def flag_error_text(row: list[str]) -> list[str]:
    """An error that was saved as CSV or pasted as a value is only text, and may be meant."""
    if ERROR_VALUES.isdisjoint(row):
        return row
    message = _("The cell looks like a spreadsheet error. It is read as text.")
    return [FlaggedCell(c, WARNING, message) if c in ERROR_VALUES and type(c) is str else c for c in row]


def trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row
