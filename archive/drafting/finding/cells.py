"""An entry's values as spreadsheet cells, by field key."""

import re
from contextlib import suppress

from archive.drafting.finding.entry import Entry
from archive.drafting.finding.labels import NUMERAL, READ_NUMERAL, Part
from archive.drafting.finding.names import FoundName, Roster
from codetables.notation.dates import parse_date
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_sitting

_DATE = re.compile(
    rf"{READ_NUMERAL}{{1,4}}年{NUMERAL}{{1,3}}月(?:{READ_NUMERAL}{{1,3}}日)?|[0-9]{{2,4}}([./-])[0-9]{{1,2}}\1[0-9]{{1,2}}"
)
_MISREAD_DIGITS = str.maketrans("OoＯ□口—－", "〇〇〇〇〇一一")
_DOCUMENT = re.compile(rf"(?:(?![日號以於依據經之及])[^\W\d]){{1,10}}字第?(?:{READ_NUMERAL}|[A-Z]){{2,16}}[號号]")
_SITTING = re.compile(rf"(第{NUMERAL}+次會議|預備會議)(?:[紀記]錄|議事錄)?$")


def cells_of(entry: Entry, roster: Roster) -> tuple[dict[str, str], list[FoundName]]:
    """Also gives the names that the roster mended."""
    proposers, (first, last) = roster.names_in(entry.spaced(Part.MEMBER)), entry.pages
    members = [found for found in proposers if not found.is_agency]
    joined_in = [*roster.names_in(entry.spaced(Part.COSIGNER)), *roster.names_in(entry.spaced(Part.SPEAKER))]
    taken = {found.name for found in members}
    cosigners = [found for found in joined_in if not found.is_agency and found.name not in taken]
    chairs = roster.names_in(entry.sitting.chair)
    agencies = [entry.text(Part.AGENCY).strip("。"), *(found.name for found in proposers if found.is_agency)]
    date = _date_in(entry.text(Part.DATE)) or _date_in(entry.sitting.date)
    cells = {
        "sitting": _sitting_in(entry.sitting.title),
        "summary": entry.summary,
        "date_start": date,
        "date_end": date,
        "first_page": f"{first:04d}",
        "last_page": f"{last:04d}",
        "member": _listed([found.name for found in members]),
        "cosigner": _listed([found.name for found in cosigners]),
        "chair": _listed([found.name for found in chairs if not found.is_agency]),
        "agency": _listed(agencies),
        "petitioners": _listed([found.name for found in Roster().names_in(entry.spaced(Part.PETITIONER))]),
        "document_numbers": "；".join(_document_numbers(entry)),
        "full_text": entry.full_text,
    }
    mended = [found for found in (*members, *cosigners, *chairs) if found.as_read]
    return {key: cell for key, cell in cells.items() if cell}, mended


def _listed(names: list[str]) -> str:
    return "，".join(dict.fromkeys(filter(None, names)))


def _date_in(text: str) -> str:
    if found := _DATE.search(text):
        with suppress(NotationError):
            return str(parse_date(found[0].translate(_MISREAD_DIGITS)))
    return ""


def _sitting_in(title: str) -> str:
    if found := _SITTING.search(title):
        with suppress(NotationError):
            return parse_sitting(found[1])
    return ""


def _document_numbers(entry: Entry) -> list[str]:
    """The labelled one, or else those that the 案由 cites."""
    if labelled := entry.text(Part.DOCUMENT).strip("。"):
        return _DOCUMENT.findall(labelled) or [labelled]
    return list(dict.fromkeys(_DOCUMENT.findall(entry.summary)))
