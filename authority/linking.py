"""Links a name as written to its authority entry, and never guesses."""

from dataclasses import dataclass
from typing import NamedTuple

from django.db import connection

from authority.keys import name_key
from authority.models import Entry, EntryKind, TermServed
from authority.reading import Reading, read_name
from authority.resolving import merges
from codetables.locks import write_lock

_PERSON, _AGENCY = EntryKind.PERSON.value, EntryKind.AGENCY.value

# Written out because an import asks it once for every distinct name, and the ORM takes longer to build it
# than the database takes to answer. An entry without a council is open to every council.
_FITS = """
    SELECT e.id, e.kind, e.merged_into_id IS NOT NULL, e.key <> %(key)s, e.council = '' AND t.id IS NULL
    FROM authority_entry e
    LEFT JOIN authority_termserved t ON t.entry_id = e.id AND t.fonds_code || '' = %(fonds)s
    WHERE e.id IN (
        SELECT id FROM authority_entry WHERE key = %(key)s
        UNION SELECT entry_id FROM authority_variant WHERE key = %(key)s
    ) AND (e.council || '' IN (%(council)s, '') OR t.id IS NOT NULL)
"""


@dataclass(frozen=True)
class Setting:
    """Where a name was written."""

    council: str
    fonds_code: str
    term_code: str = ""


@dataclass(frozen=True)
class Link:
    """`entry_id` is the person, or the agency if no person is named. `agency_id` is a named person's agency."""

    entry_id: int | None = None
    agency_id: int | None = None
    post: str = ""


class Fit(NamedTuple):
    """An entry that bears a name."""

    id: int
    kind: str
    merged: bool
    by_variant: bool
    of_no_council: bool


class Linker:
    """Make one per import or form. With `create=False` it writes nothing and only collects `new_names`."""

    def __init__(self, *, create: bool = True) -> None:
        self.create = create
        self.created_ids: list[int] = []
        self.new_names: list[str] = []
        self._links: dict[tuple[str, str, Setting], Link] = {}
        self._fits: dict[tuple[str, str, str], list[Fit]] = {}
        self._announced: set[tuple[str, str]] = set()

    def link(self, written: str, kind: str, setting: Setting) -> Link:
        """`kind` is what the field usually holds: an EntryKind."""
        link = self._links.get((written, kind, setting))
        if link is None:
            link = self._links[written, kind, setting] = self._link(written, kind, setting)
        return link

    def candidates(self, written: str, kind: str, setting: Setting) -> list[int]:
        """The entries among which `link` has to choose."""
        _reading, name, kind = self._read(written, kind, setting)
        return [fit.id for fit in self._best_fits(name, kind, setting)]

    def _link(self, written: str, kind: str, setting: Setting) -> Link:
        reading, name, kind = self._read(written, kind, setting)
        agency_id = self._entry_id(reading.agency, _AGENCY, setting) if reading.person else None
        return Link(self._entry_id(name, kind, setting), agency_id, reading.post)

    def _read(self, written: str, kind: str, setting: Setting) -> tuple[Reading, str, str]:
        reading = read_name(written, usually_agency=kind == _AGENCY)
        name = reading.person or reading.agency
        # A maintainer's entry or variant overrules our reading of the same words.
        if name_key(name) != name_key(written) and self._best_fits(written, kind, setting):
            return Reading(), written, kind
        return reading, name, _PERSON if reading.person else _AGENCY

    def _entry_id(self, name: str, kind: str, setting: Setting) -> int | None:
        if not name_key(name):
            return None
        fits = self._best_fits(name, kind, setting) or self._add(name, kind, setting)
        return _choose(fits, setting) if fits else None

    def _best_fits(self, name: str, kind: str, setting: Setting) -> list[Fit]:
        key = (name_key(name), setting.council, setting.fonds_code)
        if key not in self._fits:
            with connection.cursor() as cursor:
                cursor.execute(_FITS, dict(zip(("key", "council", "fonds"), key, strict=True)))
                self._fits[key] = [Fit(*row) for row in set(cursor.fetchall())]
        fits = [fit for fit in self._fits[key] if fit.kind == kind] or self._fits[key]
        return [fit for fit in fits if not fit.of_no_council] or fits

    def _add(self, name: str, kind: str, setting: Setting) -> list[Fit]:
        key = name_key(name)
        if not self.create:
            if (setting.council, key) not in self._announced:
                self._announced.add((setting.council, key))
                self.new_names.append(name)
            return []
        with write_lock():
            # Another writer may have made the entry since we looked.
            del self._fits[key, setting.council, setting.fonds_code]
            if fits := self._best_fits(name, kind, setting):
                return fits
            entry = Entry.objects.bulk_create([Entry(kind=kind, name=name, key=key, council=setting.council)])[0]
        self.created_ids.append(entry.pk)
        self.new_names.append(name)
        fits = self._fits[key, setting.council, setting.fonds_code] = [Fit(entry.pk, kind, False, False, False)]
        return fits


def _choose(fits: list[Fit], setting: Setting) -> int | None:
    """The entry that bears the name, not its survivor, so that unmerging takes the record along."""
    if len(fits) == 1:
        return fits[0].id
    known = merges()
    relatives = {member for fit in fits for member in known.family(fit.id)}
    terms = TermServed.objects.filter(entry__in=relatives).values_list("entry_id", "fonds_code", "term_code")
    serving = {pk for pk, fonds, term in terms if fonds == setting.fonds_code and term in (setting.term_code, "")}
    people = {known.survivor(fit.id) for fit in fits}
    if len(people) > 1:
        people &= {known.survivor(pk) for pk in serving}
    if len(people) != 1:
        return None
    chosen = [fit for fit in fits if known.survivor(fit.id) in people]
    return min(chosen, key=lambda fit: (fit.by_variant, fit.id not in serving, fit.merged, fit.id)).id
