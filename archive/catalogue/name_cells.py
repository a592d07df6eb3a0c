"""Reads a cell of names: who is in it, and in which role."""

import re
from collections.abc import Container

from archive.models import Role
from archive.models.name_use import AGENCY_ROLES
from authority.lists import split_people
from authority.reading import ROLE_LABEL
from codetables.notation.text import split_names

PETITIONERS = "petitioners"
_ROLES = {
    "連署|附議|附署": Role.COSIGNER.value,
    "請願人|陳情人": PETITIONERS,
    "請願": Role.PETITIONING_AGENCY.value,
    "機關|單位": Role.AGENCY.value,
    "備詢|答詢": Role.OFFICIAL.value,
    "出席": Role.ATTENDEE.value,
    "": Role.MEMBER.value,
}


def names_in(text: str, role: str, roster: Container[str] = ()) -> list[str]:
    """`roster` holds the name keys of the council's members."""
    names = split_names(text)
    if role in AGENCY_ROLES or role == PETITIONERS:
        return names
    return list(dict.fromkeys(person for name in names for person in split_people(name, roster)))


def names_by_role(text: str, role: str, roles: Container[str], roster: Container[str] = ()) -> dict[str, list[str]]:
    """A label such as `連署人：` gives the role of the names after it, if that is among `roles`."""
    unlabelled, *labelled = ROLE_LABEL.split(text)
    found = {role: names_in(unlabelled, role, roster)}
    for label, names in zip(labelled[::2], labelled[1::2], strict=True):
        meant = next(value for words, value in _ROLES.items() if re.search(words, "".join(label.split())))
        if meant == PETITIONERS and meant not in roles:
            # With their label, private people stay out of the authority file.
            found[role] += [f"{label}：{name}" for name in split_names(names)]
            continue
        if meant not in roles or (meant == Role.MEMBER and role in AGENCY_ROLES):
            meant = role
        found[meant] = list(dict.fromkeys(found.get(meant, []) + names_in(names, meant, roster)))
    return found
