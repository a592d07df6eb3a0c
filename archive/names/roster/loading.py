"""Loads a roster into the authority file, whole or not at all. Loading it again changes nothing."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.models import ModelLogEntry

from archive.catalogue.bulk_sql import batched
from archive.catalogue.tree import tree
from archive.ingest.readers import read_sheets
from archive.names.roster.reading import RosterReader, Row
from archive.spreadsheets.problems import ERROR, WARNING, Problem
from archive.spreadsheets.sheet import UnreadableFile
from authority.keys import name_key
from authority.models import Entry, EntryKind, TermServed, Variant, VariantKind
from authority.models.checks import dates_conflict, is_before
from authority.resolving import merges
from codetables.locks import write_lock


@dataclass
class RosterReport:
    """Counts of people, not rows. If there is an error, nothing was written."""

    created: int = 0
    updated: int = 0
    unchanged: int = 0
    problems: list[Problem] = field(default_factory=list)

    @property
    def accepted(self) -> bool:
        return not any(problem.level == ERROR for problem in self.problems)


@dataclass(eq=False)
class _Person:
    """An entry with its details in memory, as the rows so far leave it."""

    entry: Entry
    variants: list[Variant] = field(default_factory=list)
    terms: list[TermServed] = field(default_factory=list)
    seen: bool = False
    changed: bool = False

    def terms_in(self, row: Row) -> list[TermServed]:
        return [term for term in self.terms if term.fonds_code == row.fonds and term.term_code in (row.terms or [""])]

    def could_be(self, row: Row) -> bool:
        if dates_conflict(self.entry.born, row.born) or dates_conflict(self.entry.died, row.died):
            return False
        if is_before(self.entry.died, row.born) or is_before(row.died, self.entry.born):
            return False
        # Nobody sits for two constituencies in one term.
        seats = {name_key(term.constituency) for term in self.terms_in(row) if term.constituency}
        return not (seats and row.constituency) or name_key(row.constituency) in seats

    def put(self, item: Any, column: str, value: Any) -> None:
        if value and getattr(item, column) != value:
            setattr(item, column, value)
            self.changed = True

    def take(self, row: Row) -> None:
        self.seen = True
        self.put(self.entry, "listed", True)
        for column in ("born", "died"):
            # The two dates agree, so the greater is the more precise.
            self.put(self.entry, column, max(getattr(row, column), getattr(self.entry, column)))
        spellings = {self.entry.name, *(variant.name for variant in self.variants)}
        for name in dict.fromkeys((row.name, *row.aliases)):
            if name not in spellings:
                kind = VariantKind.CHARACTER if name_key(name) == self.entry.key else VariantKind.ALIAS
                self.variants.append(Variant(name=name, key=name_key(name), kind=kind, sort_order=len(self.variants)))
                self.changed = True
        served = {term.term_code for term in self.terms_in(row)}
        for code in dict.fromkeys(row.terms or [""] * bool(row.party or row.constituency)) if row.fonds else ():
            if code not in served:
                self.terms.append(TermServed(fonds_code=row.fonds, term_code=code, sort_order=len(self.terms)))
                self.changed = True
        for term in self.terms_in(row):
            self.put(term, "party", row.party)
            self.put(term, "constituency", row.constituency)


def import_roster(path: Path, name: str = "", *, user: Any = None, dry_run: bool = False) -> RosterReport:
    reader = RosterReader(name or path.name)
    report = RosterReport(problems=reader.problems)
    try:
        rows = reader.read(read_sheets(path, name))
    except UnreadableFile as error:
        reader.note(Row("", 0), "", str(error))
    if not report.accepted:
        return report
    with write_lock():
        people = _Matcher(rows, reader).people()
        if report.accepted:
            counts = Counter("created" if not p.entry.pk else "updated" if p.changed else "unchanged" for p in people)
            report = RosterReport(**counts, problems=reader.problems)
            if not dry_run:
                _store([person for person in people if person.changed], user)
    return report


class _Matcher:
    def __init__(self, rows: list[Row], reader: RosterReader) -> None:
        self.rows, self.reader, self.merges = rows, reader, merges()
        self.councils = {fonds.code: fonds.council for fonds in tree().fonds_pages.values()}
        self.by_key: dict[str, list[_Person]] = defaultdict(list)
        loaded: set[int] = set()
        for keys in batched({name_key(row.name) for row in rows}, 2_000):
            named = Q(key__in=keys) | Q(pk__in=Variant.objects.filter(key__in=keys).values("entry_id"))
            for entry in Entry.objects.filter(named, kind=EntryKind.PERSON).prefetch_related("variants", "terms"):
                if entry.pk not in loaded:
                    loaded.add(entry.pk)
                    person = _Person(entry, list(entry.variants.all()), list(entry.terms.all()))
                    for key in {entry.key, *(variant.key for variant in person.variants)}:
                        self.by_key[key].append(person)

    def people(self) -> list[_Person]:
        found: dict[_Person, None] = {}
        unknown_fonds = set()
        for row in self.rows:
            if row.fonds and row.fonds not in self.councils and row.fonds not in unknown_fonds:
                unknown_fonds.add(row.fonds)
                message = _("There is no fonds %(code)s yet. Its names will link once its records are imported.")
                self.reader.note(row, "fonds", message % {"code": row.fonds}, WARNING)
            if person := self._person_of(row):
                person.take(row)
                found[person] = None
        return list(found)

    def _person_of(self, row: Row) -> _Person | None:
        key, council = name_key(row.name), self.councils.get(row.fonds, row.fonds)
        namesakes = [person for person in self.by_key[key] if self._is_in(person, council)]
        fits = [person for person in namesakes if person.could_be(row)]
        fits = [person for person in fits if row.born and person.entry.born] or fits
        fits = [person for person in fits if person.terms_in(row)] or fits
        if not council:
            fits = [person for person in fits if not person.entry.council] or fits
        if len({self.merges.survivor(person.entry.pk) if person.entry.pk else person for person in fits}) > 1:
            message = _("Several entries are called “%(name)s”. Give 生年, or 全宗號 and 屆別, to tell which is meant.")
            self.reader.note(row, "name", message % {"name": row.name})
            return None
        if fits:
            return min(fits, key=lambda person: (person.entry.key != key, person.entry.merged_into_id is not None))
        if namesakes:
            message = _(
                "Another “%(name)s” has other dates or another constituency, so this is a second person. "
                "Check which of them each record belongs to."
            )
            self.reader.note(row, "name", message % {"name": row.name}, WARNING)
        self.by_key[key].append(_Person(Entry(name=row.name, key=key, council=council)))
        return self.by_key[key][-1]

    def _is_in(self, person: _Person, council: str) -> bool:
        councils = {person.entry.council, *(self.councils.get(t.fonds_code, t.fonds_code) for t in person.terms)} - {""}
        return not (council and councils) or council in councils


def _store(people: list[_Person], user: Any) -> None:
    new = [person for person in people if not person.entry.pk]
    for person in people:
        if person.entry.pk:
            person.entry.variants, person.entry.terms = person.variants, person.terms
            person.entry.save()
            person.entry.save_revision(user, log_action="yishi.roster", clean=False)
    Entry.objects.bulk_create(person.entry for person in new)
    for person in new:
        details: list[Any] = [*person.variants, *person.terms]
        for item in details:
            item.entry_id = person.entry.pk
    Variant.objects.bulk_create(variant for person in new for variant in person.variants)
    TermServed.objects.bulk_create(term for person in new for term in person.terms)
    logged = {"content_type": ContentType.objects.get_for_model(Entry), "timestamp": timezone.now(), "user": user}
    ModelLogEntry.objects.bulk_create(
        ModelLogEntry(object_id=str(p.entry.pk), label=p.entry.name, action="yishi.roster", **logged) for p in new
    )
