"""The parameters of a search, which the pages, downloads and the API share."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archive.access.availability import MEDIA
from archive.models import Kind
from archive.search.query import MAX_TERMS, Query, QueryError, check_size, parse
from archive.search.roles import ROLES
from archive.search.zones import PUBLIC_ZONES, Zone
from codetables.notation.dates import PartialDate, parse_date
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_fonds, parse_session, parse_sitting, parse_term

T = TypeVar("T")


class TextParameter(NamedTuple):
    label: Any
    zones: frozenset[Zone]


def _text(label: Any, *zones: Zone) -> TextParameter:
    return TextParameter(label, frozenset(zones))


TEXT_PARAMETERS = {
    "q": TextParameter(_("Keywords"), PUBLIC_ZONES),
    "in_title": _text(_("Summary or title"), Zone.TITLE),
    "in_full_text": _text(_("Full text"), Zone.FULL_TEXT),
    "in_content": _text(_("Content of the interpellation"), Zone.CONTENT),
    "in_segment": _text(_("Segments"), Zone.SEGMENT),
    "in_member": _text(_("Members"), Zone.MEMBER, Zone.OTHER_MEMBER),
    "in_official": _text(_("Officials questioned"), Zone.OFFICIAL),
    "in_name": _text(_("Any personal name"), Zone.MEMBER, Zone.OTHER_MEMBER, Zone.OFFICIAL, Zone.PERSON),
    "in_agency": _text(_("Agencies"), Zone.AGENCY),
    "in_tag": _text(_("Subjects"), Zone.TAG),
    "in_document_number": _text(_("Document numbers"), Zone.DOCUMENT_NUMBER),
    "in_identifier": _text(_("Identifier or scan number"), Zone.IDENTIFIER),
}
FILTER_LABELS = {
    "type": _("Record type"),
    "level": _("Search within"),
    "fonds": _("Fonds"),
    "term": _("Term"),
    "session": _("Session"),
    "sitting": _("Sitting"),
    "interpellation": _("Interpellation"),
    "class": _("Classification"),
    "person": _("Person"),
    "role": _("In the role of"),
    "agency": _("Agency"),
    "tag": _("Subjects"),
    "year": _("Year"),
    "from": _("From date"),
    "to": _("To date"),
    "dated": _("Date"),
    "available": _("Available online"),
    "machine_read": _("Machine-read text"),
}
SORTS = {
    "relevance": _("Relevance"),
    "-date": _("Newest first"),
    "date": _("Oldest first"),
    "meeting": _("Meeting order"),
    "identifier": _("By identifier"),
}
LEVEL_CODES: dict[str, Callable[[str], str]] = {
    "fonds": lambda text: parse_fonds(text)[0],
    "term": parse_term,
    "session": parse_session,
    "sitting": parse_sitting,
}


@dataclass
class Criteria:
    """A record needs all of `entries` and `tags`, and any one value of each other list. `roles` narrows `people`."""

    texts: dict[str, Query] = field(default_factory=dict)
    kinds: list[str] = field(default_factory=list)
    levels: list[int] = field(default_factory=list)
    level_codes: dict[str, list[str]] = field(default_factory=dict)
    interpellations: list[str] = field(default_factory=list)
    classes: list[int] = field(default_factory=list)
    entries: list[int] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    years: list[int] = field(default_factory=list)
    date_from: PartialDate | None = None
    date_to: PartialDate | None = None
    sort: str = field(default="meeting", compare=False)
    people: list[int] = field(default_factory=list)
    roles: list[str] = field(default_factory=list)
    available: list[str] = field(default_factory=list)
    undated_only: bool = False
    machine_read: bool = field(default=True, compare=False)

    @property
    def is_empty(self) -> bool:
        return self == Criteria()


def read_criteria(params: QueryDict) -> Criteria:
    """Empty and unknown parameters are ignored."""
    written = {name: params.get(name) or "" for name in TEXT_PARAMETERS}
    check_size(sum(map(len, written.values())), 0)
    texts = {name: query for name, text in written.items() if (query := parse(text))}
    check_size(0, sum(len(query.terms) for query in texts.values()))
    if sum(len(values_of(params, name)) for name in FILTER_LABELS) > MAX_TERMS:
        raise QueryError(gettext("A search can have at most 50 filters."))
    criteria = Criteria(
        texts=texts,
        kinds=_read(params, "type", _one_of(Kind.values)),
        levels=_read(params, "level", _id),
        level_codes={name: codes for name, read in LEVEL_CODES.items() if (codes := _read(params, name, read))},
        interpellations=_read(params, "interpellation", str),
        classes=_read(params, "class", _id),
        entries=_read(params, "person", _id) + _read(params, "agency", _id),
        tags=_read(params, "tag", str),
        years=_read(params, "year", lambda text: parse_date(text).year),
        date_from=max(_read(params, "from", parse_date), default=None),
        date_to=min(_read(params, "to", parse_date), key=lambda date: date.latest, default=None),
        sort=params.get("sort") or ("relevance" if texts else "meeting"),
        people=_read(params, "person", _id),
        roles=_read(params, "role", _one_of(ROLES)),
        available=_read(params, "available", _one_of(MEDIA)),
        undated_only=bool(_read(params, "dated", _one_of(["no"]))),
        machine_read=not _read(params, "machine_read", _one_of(["no"])),
    )
    if criteria.sort not in SORTS:
        raise QueryError(gettext("Results can be sorted by: %(choices)s.") % {"choices": ", ".join(SORTS)})
    if criteria.date_from and criteria.date_to and criteria.date_to.latest < criteria.date_from.earliest:
        raise QueryError(gettext("The end date is before the start date."))
    return criteria


def values_of(params: QueryDict, name: str) -> list[str]:
    values = (text.replace("\0", "").strip() for text in params.getlist(name))
    return list(dict.fromkeys(filter(None, values)))


def _read(params: QueryDict, name: str, read: Callable[[str], T]) -> list[T]:
    values = values_of(params, name)
    check_size(max(map(len, values), default=0), 0)
    try:
        return list(map(read, values))
    except NotationError as error:
        raise QueryError(gettext("%(name)s: %(problem)s") % {"name": FILTER_LABELS[name], "problem": error}) from None


def _id(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text):
        raise NotationError(gettext("This filter takes an id, which is a whole number."))
    return int(text)


def _one_of(choices: Collection[str]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in choices:
            raise NotationError(gettext("Choose one of: %(choices)s.") % {"choices": ", ".join(choices)})
        return text

    return read
