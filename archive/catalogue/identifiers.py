"""典藏號 and 影帶編號: how they are formed, when they are fixed, and how they are found."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.log_actions import log

from archive.catalogue import cards
from archive.catalogue.outcome import Refusals
from archive.catalogue.tree import Place, tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import Edit
from archive.models import Card, Case, IdentifierScheme, Kind, OldIdentifier, Record, Relation, Tape
from archive.models.record import MAX_IDENTIFIER, slug_for
from codetables.book import CodeBook, codebook
from codetables.locks import write_lock
from codetables.notation.errors import NotationError, unreadable
from codetables.notation.text import visible

TAPE_FONDS = "003"
_FONDS, _SESSION = r"(\d{3}[0-9a-z]*)", r"(\d{2,3}[OEIA]A|0000)"
_PROVINCIAL = re.compile(rf"{_FONDS}-(\d{{2,3}})-{_SESSION}-(\d{{2,4}})-(\d\d?)-(\d\d?)-(\d\d?)-(\d{{4,7}})")
_LOCAL = re.compile(rf"{_FONDS}-(\d{{2,3}})(?:-{_SESSION})?-(\d{{2,4}})-(\d\d)(\d\d)(\d\d)-(\d{{4,7}})")
_TAPE = re.compile(rf"(?:{_FONDS}-)?(\d{{2,3}})-{_SESSION}(\d{{2,3}})-([A-Z0-9]\d?)-(\d{{1,3}})")
_FILE = re.compile(r"(\d{3})(\d)(\d)(\d)(\d\d)\d{5}")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[Ee]\+\d+|\d\.\d+[Ee]\d\d|\d{6,}\.0+|\d{1,3}(?:,\d{3}){2,}")


class IdentifierParts(NamedTuple):
    """What an identifier of a known shape says. `shape` is case, tape or file, or empty if it has none."""

    shape: str = ""
    fonds: str = ""
    term: str = ""
    session: str = ""
    sitting: str = ""
    volume: int | None = None
    classes: tuple[str, ...] = ()
    number: int | None = None
    interpellation: str = ""


def repair(text: str) -> str:
    """A supplied identifier is kept as given, but for invisible characters and a zero typed for the O of `OA`."""
    identifier = re.sub(r"(?<=-\d\d)0A", "OA", visible(text).strip())
    if len(identifier) > MAX_IDENTIFIER or not identifier.isprintable() or not identifier.strip("./"):
        raise unreadable(text, _("an identifier of one line and at most 100 characters"))
    return identifier


def is_rounded_number(identifier: str) -> bool:
    """Such as `3.01802E+10`, which a spreadsheet makes of 0030180162007."""
    return bool(_ROUNDED.fullmatch(identifier))


def read_identifier(identifier: str) -> IdentifierParts:
    if found := _PROVINCIAL.fullmatch(identifier) or _LOCAL.fullmatch(identifier):
        fonds, term, session, volume, *classes, number = found.groups("")
        session = "" if session == "0000" else session
        return IdentifierParts("case", fonds, term, session, "", int(volume), tuple(classes), int(number) or None)
    if found := _TAPE.fullmatch(identifier):
        fonds, term, session, sitting, kind, reel = found.groups(TAPE_FONDS)
        session = "" if session == "0000" else session
        return IdentifierParts("tape", fonds, term, session, sitting, number=int(reel) or None, interpellation=kind)
    if found := _FILE.fullmatch(identifier):
        return IdentifierParts("file", found[1], classes=found.groups()[1:])
    return IdentifierParts()


def case_identifier(scheme: str, case_type: str, book: str, class_codes: Sequence[str], number: int) -> str:
    codes = [code.lstrip("0") or "0" for code in [*class_codes, "", "", ""][:3]]
    if scheme == IdentifierScheme.LOCAL:
        classes = "".join(code.zfill(2) for code in codes)
    else:
        classes = f"{codes[0]}-{codes[1]}-{codes[2].zfill(2 if case_type == Kind.GAZETTE else 1)}"
    return f"{book}-{classes}-{number:05d}"


def tape_identifier(fonds: str, term: str, session: str, sitting: str, interpellation: str, reel: int | None) -> str:
    prefix = "" if fonds == TAPE_FONDS else f"{fonds}-"
    return f"{prefix}{term or '00'}-{session or '0000'}{sitting or '00'}-{interpellation or '00'}-{reel or 0}"


def generate(record: Record, place: Place, book: CodeBook) -> str | None:
    """The identifier that the record's parts give. None for a file item, or a case without its 案號."""
    if isinstance(record, Case) and record.number:
        codes = [item.code for item in book.class_path(record.classification_id)]
        scheme = place.fonds.identifier_scheme
        return case_identifier(scheme, record.case_type, place.book(record.volume), codes, record.number)
    if isinstance(record, Tape):
        kind = book.codes[record.interpellation_id].code if record.interpellation_id else ""
        term, session, sitting = map(place.code, ("term", "session", "sitting"))
        return tape_identifier(place.fonds.code, term, session, sitting, kind, record.reel)
    return None


def next_case_number(book: str, case_type: str) -> int:
    """Only an offer, unless the caller holds the write lock until the case is saved."""
    return (Case.objects.filter(book=book, case_type=case_type).aggregate(last=Max("number"))["last"] or 0) + 1


def find_card(identifier: str) -> Card | None:
    """The record with that identifier, present or former. It checks no access."""
    card = Card.objects.filter(identifier=identifier).order_by()[:1] if identifier and "\0" not in identifier else None
    if card is None:
        return None
    return next(iter(card), None) or Card.objects.filter(record__old_identifiers__identifier=identifier).first()


def check_free(identifier: str, record_id: int | None) -> None:
    other = find_card(identifier)
    if other and other.pk != record_id:
        raise _taken(identifier, other.record.title)


def _taken(identifier: str, title: str) -> ValidationError:
    message = _("The identifier %(identifier)s is already used by “%(title)s”.")
    return ValidationError({"identifier": message % {"identifier": identifier, "title": title}})


class Reservations:
    """The identifiers and 案號 that a batch has given out and not yet stored."""

    def __init__(self) -> None:
        self._holders: dict[str, Record] = {}
        self._numbers: dict[tuple[str, str], set[int]] = defaultdict(set)

    def identifier(self, identifier: str, record: Record) -> None:
        check_free(identifier, record.pk)
        if (other := self._holders.setdefault(identifier, record)) is not record:
            raise _taken(identifier, other.title)

    def case_number(self, book: str, case_type: str, wanted: int | None = None, record_id: int | None = None) -> int:
        """The wanted one if it is free, and otherwise the next."""
        given = self._numbers[book, case_type]
        holders = Case.objects.filter(book=book, case_type=case_type, number=wanted).exclude(pk=record_id)
        if not wanted or wanted in given or holders.exists():
            wanted = max(next_case_number(book, case_type), max(given, default=0) + 1)
        given.add(wanted)
        return wanted


def settle(record: Record) -> None:
    """Gives a record that is being saved its identifier: one follows its parts until first published.

    A draft saves without one if its parts are missing or taken. Publishing takes the next 案號 if need be.
    """
    row = Record.objects.filter(pk=record.pk).values("identifier", "first_published_at")
    stored = row.first() if record.pk else None
    if stored and stored["first_published_at"] and stored["identifier"]:
        record.identifier = stored["identifier"]
        return
    place, book = tree().place_of(record), codebook()
    if record.identifier and (not isinstance(record, Case | Tape) or (not stored and not record.identifier_supplied)):
        record.identifier_supplied = record.identifier != generate(record, place, book)
    _assign(record, place, book, Reservations(), may_go_without=not record.live)
    follow_in_relations(stored["identifier"] if stored else None, record.identifier)


def settle_all(edits: list[Edit]) -> Refusals:
    """The same for versions of stored records. One that would lose its identifier to another record is refused."""
    levels, book, reserved, refused = tree(), codebook(), Reservations(), {}
    for stored, version in edits:
        if stored.identifier and stored.first_published_at:
            version.identifier = stored.identifier
            version.derive(levels.place_of(version), book)  # Its level may have been refiled since its revision.
            continue
        place = levels.place_of(version)
        version.identifier_supplied |= bool(version.identifier) and not isinstance(version, Case | Tape)
        if version.identifier_supplied:
            same = version.identifier == stored.identifier
        else:
            parts_gave = generate(stored, levels.place_of(stored), book)
            same = not stored.identifier_supplied and generate(version, place, book) == parts_gave
        try:
            if same and stored.identifier:
                version.identifier = stored.identifier
            else:
                _assign(version, place, book, reserved, may_go_without=not (version.live or stored.identifier))
        except ValidationError as error:
            refused[stored.pk] = error
        version.derive(place, book)
    return refused


def taken_since(edits: list[Edit]) -> Refusals:
    """For earlier versions that would get their identifiers back."""
    refused = {}
    for stored, version in edits:
        if version.identifier and version.identifier != stored.identifier:
            try:
                check_free(version.identifier, stored.pk)
            except ValidationError as error:
                refused[stored.pk] = error
    return refused


def _assign(record: Record, place: Place, book: CodeBook, reserved: Reservations, *, may_go_without: bool) -> None:
    if record.identifier and record.identifier_supplied:
        try:
            record.identifier = repair(record.identifier)
        except NotationError as error:
            raise ValidationError({"identifier": str(error)}) from None
        reserved.identifier(record.identifier, record)
        return
    if isinstance(record, Case) and record.live and not record.number:
        record.number = reserved.case_number(place.book(record.volume), record.case_type)
    lacks_parts = isinstance(record, Tape) and not (record.live or (record.interpellation_id and record.reel))
    identifier = None if lacks_parts else generate(record, place, book)
    if identifier is None and record.live:
        raise ValidationError({"identifier": _("A file item needs its identifier before it is published.")})
    try:
        if identifier:
            reserved.identifier(identifier, record)
    except ValidationError:
        if not may_go_without:
            raise
        identifier = None
    record.identifier, record.identifier_supplied = identifier, False


def follow_in_relations(previous: str | None, identifier: str | None) -> None:
    """A draft's former identifier does not redirect, so what points to it is rewritten."""
    if previous and identifier and previous != identifier:
        Relation.objects.filter(identifier=previous).update(identifier=identifier)


def renumber(record: Record, identifier: str, user: Actor = None) -> None:
    """Deliberately changes a fixed identifier. The old one redirects for good."""
    identifier = repair(identifier)
    with write_lock():
        check_free(identifier, record.pk)
        stored = Record.objects.get(pk=record.pk)
        if stored.identifier == identifier:
            return
        OldIdentifier.objects.filter(identifier=identifier).delete()
        if stored.identifier:
            OldIdentifier.objects.get_or_create(identifier=stored.identifier, record=stored)
        slug = slug_for(identifier)
        url_path = stored.url_path.removesuffix(f"{stored.slug}/") + f"{slug}/"
        changes: dict[str, Any] = {
            "identifier": identifier,
            "identifier_supplied": True,
            "slug": slug,
            "url_path": url_path,
        }
        changes |= {"modified_at": timezone.now(), "modified_by_id": user.pk if user else None}
        Record.objects.filter(pk=record.pk).update(**changes)
        record.__dict__.update(changes)
        cards.refresh([record.pk])
        log(record, "yishi.renumber", user=user, data={"old": stored.identifier, "new": identifier})
