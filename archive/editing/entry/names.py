"""The names on an entry form, and their links to the authority file."""

import json
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from django import forms

from archive.catalogue.name_cells import names_in
from archive.catalogue.name_links import link_names, setting_of, usual_kind
from archive.catalogue.tree import Place
from archive.editing.entry import roster
from archive.editing.entry.inputs import TextInput
from archive.models import Name, Role
from authority.linking import Linker
from authority.models import Entry
from authority.resolving import merges

MAX_ID = 2**31


def names_input(role: str, written: list[str]) -> TextInput:
    attrs = {"rows": 1, "data-chips": "names", "data-role": role, "data-kind": usual_kind(role)}
    return TextInput(written, "，".join(written), partial(names_in, role=role), widget=forms.Textarea(attrs))


def read_picks(text: str | None) -> dict[tuple[str, str], int]:
    """By role and name as written, the entry that the cataloguer picked. 0 asks for the name to be matched."""
    with suppress(ValueError, AttributeError, RecursionError):
        return {
            (role, written): pk
            for role, picks in json.loads(text or "{}").items()
            for written, pk in picks.items()
            if isinstance(pk, int) and 0 <= pk < MAX_ID
        }
    return {}


def spell_picks(names: Iterable[Name]) -> str:
    picks: dict[str, dict[str, int]] = {}
    for name in names:
        picks.setdefault(name.role, {})[name.written] = name.entry_id or 0
    return json.dumps(picks)


def linked_names(
    record: Any, written: dict[str, list[str]], picks: dict[tuple[str, str], int], place: Place, *, create: bool
) -> tuple[Name, ...]:
    """A link stays, and so does an unlinked name on an imported record, until that name is typed or picked again."""
    current = record.parts.names

    def settled(name: Name) -> bool:
        return (name.role, name.written) not in picks and bool(name.entry_id or record.imported)

    changed = {role: texts for role, texts in written.items() if texts != record.parts.written(role)}
    changed |= {name.role: written[name.role] for name in current if name.role in written and not settled(name)}
    if not changed:
        return current
    kept = [name for name in current if name.role not in changed or settled(name)]
    known = set(roster.in_reach(place).filter(pk__in=set(picks.values())).values_list("pk", flat=True))
    reader = Linker(create=False)
    for (role, text), pk in picks.items():
        if pk in known and text in changed.get(role, ()):
            read = reader.link(text, usual_kind(role), setting_of(place))
            kept.append(Name(role, text, pk, read.agency_id, read.post))
    return link_names(kept, changed, place, Linker(create=create))


def link_labels(names: Iterable[Name]) -> dict[str, dict[str, dict[str, str]]]:
    """By role and name as written, how the browser marks a name that the record already has."""
    names, merged = list(names), merges()
    survivors = {name.entry_id: merged.survivor(name.entry_id) for name in names if name.entry_id}
    preferred = dict(Entry.objects.filter(pk__in=survivors.values()).values_list("pk", "name"))
    labels: dict[str, dict[str, dict[str, str]]] = {role: {} for role in Role.values}
    for name in names:
        entry = preferred.get(survivors.get(name.entry_id or 0, 0), "")
        labels[name.role][name.written] = {"state": "linked" if entry else "unlinked", "name": entry}
    return labels
