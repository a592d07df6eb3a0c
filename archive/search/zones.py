"""The parts of a record that a search can be limited to, and what a match in each is worth."""

import re
from enum import IntEnum

from archive.access import Viewer
from archive.access.gate import Allowance, Protection, allowance
from codetables.notation.folding import fold

_SPACES = re.compile(r"\s+")


class Zone(IntEnum):
    """Stored in four bits beside each character's place."""

    TITLE = 0
    CONTENT = 1
    FULL_TEXT = 2
    MEMBER = 3
    OFFICIAL = 4
    PERSON = 5
    AGENCY = 6
    DOCUMENT_NUMBER = 7
    TAG = 8
    SEGMENT = 9
    IDENTIFIER = 10
    DESCRIPTION = 11
    # Members who only signed or attended, who matter less than those who spoke or proposed.
    OTHER_MEMBER = 12
    # 全文 under 限閱, and under 不開放.
    READERS_TEXT = 13
    CLOSED_TEXT = 14
    # The text of a live record's unpublished edit, and the original of masked text, which only staff search.
    PENDING = 15


ZONE_BITS = 4
PUBLIC_ZONES = frozenset(Zone) - {Zone.PENDING, Zone.READERS_TEXT, Zone.CLOSED_TEXT}
WEIGHTS = {Zone.TITLE: 3.0, Zone.FULL_TEXT: 0.25, Zone.DESCRIPTION: 1.0, Zone.OTHER_MEMBER: 0.5, Zone.PENDING: 1.0}
WEIGHTS |= dict.fromkeys((Zone.READERS_TEXT, Zone.CLOSED_TEXT), WEIGHTS[Zone.FULL_TEXT])
USUAL_WEIGHT = 2.0
OTHER_SPELLING_WEIGHT = 0.5

_ZONES_BY_FIELD = {
    "summary": Zone.CONTENT,
    "full_text": Zone.FULL_TEXT,
    "tags": Zone.TAG,
    "document_numbers": Zone.DOCUMENT_NUMBER,
    "official": Zone.OFFICIAL,
    **dict.fromkeys(("identifier", "scan_number"), Zone.IDENTIFIER),
    **dict.fromkeys(("chair", "member"), Zone.MEMBER),
    **dict.fromkeys(("cosigner", "attendee"), Zone.OTHER_MEMBER),
    **dict.fromkeys(("person", "petitioners", "creator"), Zone.PERSON),
    **dict.fromkeys(("agency", "related_agency", "petitioning_agency"), Zone.AGENCY),
}


def zone_of(field_key: str) -> Zone:
    """Also takes a name's role, which is its field's key."""
    return _ZONES_BY_FIELD.get(field_key, Zone.DESCRIPTION)


def zone_of_full_text(jpg_restriction: str) -> Zone:
    """By who may view the record's pages."""
    protection = Protection(0, jpg_restriction)
    if allowance(Viewer(), protection) >= Allowance.VIEW:
        return Zone.FULL_TEXT
    return Zone.READERS_TEXT if allowance(Viewer(is_reader=True), protection) >= Allowance.VIEW else Zone.CLOSED_TEXT


def searchable(text: str) -> str:
    """Text as the index holds it: folded, with each run of white space as one space."""
    return _SPACES.sub(" ", fold(text))
