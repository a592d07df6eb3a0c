"""主席 and 出席議員 belong to a sitting: a new case starts with them, and loses them when it names another sitting."""

import json
from contextlib import suppress
from typing import NamedTuple

from archive.catalogue.tree import Node
from archive.catalogue.versions import latest_versions, load_whole
from archive.models import Card, Name, Record, Role

ROLES = (Role.CHAIR.value, Role.ATTENDEE.value)


class Carried(NamedTuple):
    """The names that the form filled in by itself, by role, and the codes of the meeting that they came from."""

    meeting: list[str]
    names: dict[str, list[str]]

    @classmethod
    def of(cls, meeting: list[str], names: tuple[Name, ...]) -> "Carried":
        return cls(meeting, {role: [name.written for name in names if name.role == role] for role in ROLES})

    @classmethod
    def read(cls, text: str) -> "Carried | None":
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            meeting, names = json.loads(text)
            return cls(meeting, {role: names[role] for role in ROLES})
        return None

    def __str__(self) -> str:
        return json.dumps(self)


def names_on(case: Record) -> tuple[Name, ...]:
    return tuple(name for name in case.parts.names if name.role in ROLES)


def names_at(level: Node, *, excluding: int | None = None) -> tuple[Name, ...]:
    """As the sitting's newest case has them. Other levels have none."""
    if level.type != "sitting":
        return ()
    cases = Card.objects.filter(level_id=level.id, kind__in=("gazette", "proceedings")).exclude(pk=excluding)
    newest = latest_versions(load_whole(cases.order_by("-pk")[:1]).values())
    return tuple(name for case in newest.values() for name in names_on(case))
