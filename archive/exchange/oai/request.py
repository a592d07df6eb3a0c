"""Reads and checks the arguments of an OAI-PMH request."""

import datetime
import re
from dataclasses import dataclass
from urllib.parse import quote, unquote

from django.conf import settings
from django.http import QueryDict

METADATA_PREFIX, LINKED_PREFIX = PREFIXES = "oai_dc", "dc_linked"
_LIST = ({"metadataPrefix"}, {"from", "until", "set", "resumptionToken"})
# The required and the optional arguments of each verb.
_VERBS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), {"resumptionToken"}),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_SYNTAX = {"metadataPrefix": re.compile(_WORD), "set": re.compile(rf"{_WORD}(?::{_WORD})*")}
_DATESTAMP = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?!//)(?:[\w.!~*'();/?:@&=+$,-]|%[0-9A-Fa-f]{2})+|[\w.-]+", re.ASCII)


class OaiError(Exception):
    """One of the protocol's error conditions. Its message is for a harvester's log, so it stays in English."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class OaiRequest:
    verb: str
    arguments: dict[str, str]

    @classmethod
    def read(cls, query: QueryDict) -> "OaiRequest":
        verbs = query.getlist("verb")
        if len(verbs) != 1 or verbs[0] not in _VERBS:
            raise OaiError("badVerb", f"Give exactly one verb, out of {', '.join(_VERBS)}.")
        required, optional = _VERBS[verbs[0]]
        arguments = {}
        for name, values in query.lists():
            if name != "verb":
                arguments[name] = _checked(name, values, required | optional)
        if "resumptionToken" in arguments:
            if len(arguments) > 1:
                raise OaiError("badArgument", "A resumptionToken must be the only argument besides the verb.")
        elif missing := required - arguments.keys():
            raise OaiError("badArgument", f"A required argument is missing: {', '.join(sorted(missing))}.")
        read_period(arguments.get("from", ""), arguments.get("until", ""))
        return cls(verbs[0], arguments)

    @property
    def echo(self) -> dict[str, str]:
        """The attributes of the response's `request`, whose schema takes only a URI as the identifier."""
        valid = {name: text for name, text in self.arguments.items() if name != "identifier" or _URI.fullmatch(text)}
        return {"verb": self.verb, **valid}

    def check_format(self) -> None:
        if self.arguments["metadataPrefix"] not in PREFIXES:
            raise OaiError("cannotDisseminateFormat", f"The metadata formats are {' and '.join(PREFIXES)}.")


def _checked(name: str, values: list[str], allowed: set[str]) -> str:
    if name not in allowed:
        raise OaiError("badArgument", f"This verb takes no argument called {name[:100]!r}.")
    if len(values) > 1:
        raise OaiError("badArgument", f"The argument {name} is repeated.")
    if not values[0] or (name in _SYNTAX and not _SYNTAX[name].fullmatch(values[0])):
        raise OaiError("badArgument", f"The argument {name} is empty or has illegal characters.")
    return values[0]


def read_period(start: str, end: str) -> tuple[datetime.datetime | None, datetime.datetime | None]:
    """Both ends are inclusive: the last is the last instant of its day or second."""
    first, last = _moment("from", start), _moment("until", end)
    if first and last and len(start) != len(end):
        raise OaiError("badArgument", "from and until must have the same granularity.")
    if first and last and first > last:
        raise OaiError("badArgument", "from is later than until.")
    if last and "T" not in end:
        last = last.replace(hour=23, minute=59, second=59)
    return first, last and last.replace(microsecond=999_999)


def _moment(name: str, text: str) -> datetime.datetime | None:
    try:
        if text and not _DATESTAMP.fullmatch(text):
            raise ValueError(text)
        return datetime.datetime.fromisoformat(text).replace(tzinfo=datetime.UTC) if text else None
    except ValueError:
        raise OaiError("badArgument", f"{name} must be a real YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ.") from None


def format_moment(moment: datetime.datetime) -> str:
    return moment.astimezone(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def oai_identifier(identifier: str) -> str:
    return f"oai:{settings.OAI_REPOSITORY_ID}:{quote(identifier, safe='')}"


def local_identifier(text: str) -> str:
    """Empty if the text is not one of this repository's identifiers."""
    prefix = oai_identifier("")
    identifier = unquote(text.removeprefix(prefix)) if text.startswith(prefix) else ""
    return identifier if identifier.isprintable() else ""
