"""Dates whose month or day may be unknown, in the Western or the 民國 calendar."""

import datetime
import re
import unicodedata
from dataclasses import dataclass

from django.utils.translation import gettext as _

from codetables.notation.errors import NotationError, unreadable
from codetables.notation.numerals import NUMBER, read_numeral
from codetables.notation.text import compact

ROC_OFFSET = 1911
_WORDS = re.compile(rf"({NUMBER})年(?:({NUMBER})月(?:({NUMBER})[日號]?)?)?")
_SEPARATED = re.compile(r"(\d{1,4})(?:[-/.](\d{1,2})(?:[-/.](\d{1,2}))?)?")
_ZONE = r"(?:\s*(?:Z|UTC|GMT|CST))?(?:\s*[+-]\d\d?(?::?\d\d)?)?"
_TIME = re.compile(rf"[ T]\s*(?:[上下]午\s*)?\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:\s*[AP]M)?{_ZONE}$")
_WEEKDAY = re.compile(r"\((?:星期|[週周])?[一二三四五六日]\)$|(?:星期|[週周])[一二三四五六日]$")


@dataclass(frozen=True, order=True)
class PartialDate:
    """Stored as `1973-04-00`; zero means unknown."""

    year: int
    month: int = 0
    day: int = 0

    def __post_init__(self) -> None:
        if self.day and not self.month:
            raise ValueError("a day needs a month")
        datetime.date(self.year, self.month or 1, self.day or 1)

    def __str__(self) -> str:
        return f"{self.year:04d}-{self.month:02d}-{self.day:02d}"

    @classmethod
    def from_stored(cls, text: str) -> "PartialDate":
        return cls(int(text[:4]), int(text[5:7]), int(text[8:10]))

    @property
    def iso(self) -> str:
        """ISO 8601, to the precision known."""
        return str(self).removesuffix("-00").removesuffix("-00")

    @property
    def earliest(self) -> int:
        """With `latest`, the bounds as `YYYYMMDD` numbers that ranges compare against."""
        return self.year * 10_000 + self.month * 100 + self.day

    @property
    def latest(self) -> int:
        return self.year * 10_000 + (self.month or 12) * 100 + (self.day or 31)

    @property
    def roc(self) -> str:
        year = self.year - ROC_OFFSET
        written = f"民國前{1 - year}年" if year < 1 else f"民國{'元' if year == 1 else year}年"
        return written + (f"{self.month}月" if self.month else "") + (f"{self.day}日" if self.day else "")


def parse_date(text: str) -> PartialDate:
    bare = compact(_TIME.sub("", unicodedata.normalize("NFKC", text).strip()))
    bare = re.sub("^(?:中華民國|民國|西元)", "", _WEEKDAY.sub("", bare))
    before_roc = bare.startswith("前")
    parts = _parts(bare.removeprefix("前"))
    if parts is None:
        raise unreadable(text, _("a date such as 1991-04-08, 1991-04-00 or 80/04/08, year first"))
    year, month, day = parts
    if before_roc and 0 < year < 200:
        year = ROC_OFFSET + 1 - year
    elif 0 < year < 200:
        year += ROC_OFFSET
    try:
        if year < 1000:
            raise ValueError("no such year")
        return PartialDate(year, month, day)
    except ValueError:
        raise NotationError(_("“%(text)s” is not a date that exists.") % {"text": text}) from None


def parse_day(text: str) -> datetime.date:
    date = parse_date(text)
    if not date.day:
        raise unreadable(text, _("a whole date, with month and day"))
    return datetime.date(date.year, date.month, date.day)


def parse_date_range(text: str) -> tuple[PartialDate, PartialDate | None]:
    """Reads `1946-04-30 ~ 1946-05-15`, or one date."""
    start, *rest = re.split(r"[~～至–—]|\s-\s|(?<=-\d\d)/(?=\d{4})", text, maxsplit=1)
    return parse_date(start), parse_date(rest[0]) if rest and rest[0].strip() else None


def _parts(bare: str) -> tuple[int, int, int] | None:
    if found := _WORDS.fullmatch(bare) or _SEPARATED.fullmatch(bare):
        year, month, day = (read_numeral(part or "0") for part in found.groups())
        return None if year is None or month is None or day is None else (year, month, day)
    if not (bare.isascii() and bare.isdigit() and 6 <= len(bare) <= 8):
        return None
    if len(bare) == 6 and bare[:2] in ("19", "20"):
        # No assembly sat in 民國 19 or 20, so this is a Western year and a month.
        return int(bare[:4]), int(bare[4:]), 0
    return int(bare[:-4]), int(bare[-4:-2]), int(bare[-2:])
