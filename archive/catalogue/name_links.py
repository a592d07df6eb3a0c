"""Turns the names written on a record into links to the authority file."""

from collections.abc import Iterable, Mapping

from archive.catalogue.tree import Place
from archive.models import Name, Role
from archive.models.name_use import AGENCY_ROLES
from authority.linking import Linker, Setting
from authority.models import EntryKind

_ROLES = tuple(Role.values)


def usual_kind(role: str) -> str:
    return "agency" if role in AGENCY_ROLES else EntryKind.PERSON.value


def setting_of(place: Place) -> Setting:
    return Setting(place.fonds.council, place.fonds.code, place.code("term"))


def link_names(
    current: Iterable[Name], written: Mapping[str, Iterable[str]], place: Place, linker: Linker | None = None
) -> tuple[Name, ...]:
    """Replaces the names of the roles in `written`. A name that stays keeps its link, which staff may have chosen."""
    linker, setting, current = linker or Linker(), setting_of(place), list(current)
    kept = {(name.role, name.written): name for name in current}
    names: list[Name] = []
    for role in _ROLES:
        if role not in written:
            names.extend(name for name in current if name.role == role)
            continue
        for text in written[role]:
            if (role, text) not in kept:
                link = linker.link(text, usual_kind(role), setting)
                kept[role, text] = Name(role, text, link.entry_id, link.agency_id, link.post)
            names.append(kept[role, text])
    return tuple(names)
