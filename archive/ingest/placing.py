"""Reads where a row belongs: its fonds and meeting."""

import re
from contextlib import suppress
from functools import lru_cache

from django.utils.translation import gettext as _

from archive.fields import Shape
from archive.ingest.row import Cells
from archive.ingest.table import nearest
from archive.ingest.vocabulary import MAX_NAME, Address, UnknownValue, Vocabulary
from archive.models import Fonds
from codetables.notation import meetings
from codetables.notation.errors import NotationError
from codetables.notation.text import compact, match_key

_READERS = {
    "term": lru_cache(256)(meetings.parse_term),
    "session": lru_cache(256)(meetings.session_readings),
    "sitting": lru_cache(256)(meetings.parse_sitting),
}
_joint_session, _split_term = lru_cache(256)(meetings.joint_session), lru_cache(256)(meetings.split_term)
_parse_fonds = lru_cache(256)(meetings.parse_fonds)


def read_address(cells: Cells, vocabulary: Vocabulary) -> Address | None:
    """None if it cannot be told; the reason has then been reported."""
    current = vocabulary.address_of(vocabulary.levels.place_of(cells.record)) if cells.record else Address("")
    fonds = None
    with cells.reading("fonds_code"):
        fonds = _read_fonds(cells, vocabulary, current.fonds)
        _read_keeper(cells, fonds)
    if cells.shape is Shape.FILE:
        return Address(fonds.code, top_class=current.top_class) if fonds else None
    codes = {}
    with cells.reading("session"):
        _take_term_from_session(cells)
    for level in _READERS:
        with cells.reading(level):
            codes[level] = _read_level(cells, level, getattr(current, level))
    if codes.get("term") == "":
        cells.error("term", _("The term (屆別) is needed, in its column or in the identifier."))
    if fonds is None or len(codes) < len(_READERS) or not codes["term"]:
        return None
    if codes["sitting"] and not codes["session"]:
        cells.warn_together("sitting", _("A sitting needs its session, so the record is placed under its term."))
        codes["sitting"] = ""
    address = Address(fonds.code, codes["term"], codes["session"], codes["sitting"])
    if address.session and _joint_session(cells.text.get("session", "")):
        _note_joint_session(cells, address, vocabulary)
    return address


def _take_term_from_session(cells: Cells) -> None:
    if not (term := _split_term(cells.text.get("session", ""))[0]):
        return
    if not cells.text.get("term"):
        cells.text["term"] = term
        return
    with suppress(NotationError):  # The term's own cell reports it.
        if (stated := meetings.parse_term(cells.text["term"])) != term:
            message = _("The session is of term %(named)s, but the row's term is %(stated)s.")
            cells.error("session", message % {"named": term, "stated": stated})


def _note_joint_session(cells: Cells, address: Address, vocabulary: Vocabulary) -> None:
    wording = " ".join(cells.text["session"].split())[:MAX_NAME]
    level = vocabulary.place(address).path[2]
    title = level.title if level.id else vocabulary.joint_sessions.setdefault(address[:3], wording)
    message = _("The joint session “%(wording)s” is filed under the first that it names, %(code)s.")
    if compact(title) != compact(wording):
        message += " " + _("That level is called “%(title)s”. Edit its title to show the whole wording.")
    cells.warn_together("session", message % {"wording": wording, "code": address.session, "title": title})


def _read_level(cells: Cells, level: str, current: str) -> str:
    text, hint = cells.text.get(level), getattr(cells.hints, level)
    if not text:
        if cells.record is not None:
            return current if text is None or level == "term" else ""
        # A plain 大會 has no kind to write in its column, so only the identifier may name it.
        if hint.endswith("AA"):
            return hint
        # In a tape's identifier, sitting 00 may only mean that it is unknown.
        return hint if level == "term" or (cells.takes_hint(level) and hint != "00") else ""
    if level == "session" and (first := _joint_session(text)):
        return first
    read = _READERS[level](text)
    if isinstance(read, str):
        return read
    if len(read) > 1:
        names = [meetings.session_name(code) for code in read]
        cells.settle(level, read[0], names[1], meetings.session_name(hint) if hint in read else None)
        return hint
    if re.match(r"\d\d0A", text):
        cells.warn_together(level, _("“0A” is read as “OA”, with the letter O."))
    # The official database names 03AA as plain 第三次大會, which otherwise means 03OA.
    plain = current or hint
    return plain if plain.endswith("AA") and compact(text) == meetings.session_name(plain) else read[0]


def _read_fonds(cells: Cells, vocabulary: Vocabulary, current: str) -> Fonds:
    code, name = _parse_fonds(text) if (text := cells.text.get("fonds_code")) else ("", "")
    name = cells.text.get("fonds_name") or name
    hint = current or cells.hints.fonds
    fonds = vocabulary.fonds.get(code or hint)
    if fonds and (not name or name == fonds.title or match_key(name) == match_key(fonds.title)):
        return fonds
    named = vocabulary.fonds_named(name) if name else []
    if not code and len(named) == 1:
        return named[0]
    code = code or hint
    if not code:
        message = _("The fonds code (全宗號) is needed, in its column or in the identifier.")
        raise NotationError(message)
    if fonds is None:
        if not (name or vocabulary.add_codes):
            message = _("There is no fonds %(code)s. To make it, give its name in the column 全宗名.")
            raise UnknownValue(message % {"code": code}, nearest(code, list(vocabulary.fonds)))
        return vocabulary.add_fonds(code, name)
    chosen = next((candidate for candidate in (fonds, *named) if candidate.code == hint), None)
    key = "fonds_name" if cells.text.get("fonds_name") else "fonds_code"
    with cells.reading(key):
        cells.settle(key, f"{fonds.code} {fonds.title}", name, chosen.title if chosen else None)
    return chosen or fonds


def _read_keeper(cells: Cells, fonds: Fonds) -> None:
    """機關代碼 and 典藏單位 belong to the fonds: a file sets them only for one that it makes."""
    for key in ("institution_code", "holder"):
        if not (text := cells.text.get(key)):
            continue
        stored = getattr(fonds, key)
        if key == "institution_code":
            number = re.match(r"[0-9A-Za-z]{1,20}", compact(text))
            if match_key(text) == match_key(fonds.holder) or (number and number[0].zfill(3) == stored):
                continue
            text = number[0] if number else text
        if fonds.pk is None and not stored:
            setattr(fonds, key, text[: 20 if key == "institution_code" else 255])
        elif match_key(text) != match_key(stored):
            message = _("This is set on the fonds, which says “%(stored)s”. The file's “%(text)s” is not imported.")
            cells.warn_together(key, message % {"stored": stored, "text": text})
