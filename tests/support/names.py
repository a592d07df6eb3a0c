"""Fictional authority entries for tests."""

from archive.models import NameUse
from authority.models import Entry, TermServed, Variant
from authority.resolving import merges


def make_entry(name, *, terms=(), variants=(), **fields):
    """In the provincial council unless told otherwise. A term is written `003-09`."""
    entry = Entry(name=name, **{"council": "001", **fields})
    entry.terms = [TermServed(fonds_code=term[:-3], term_code=term[-2:]) for term in terms]
    entry.variants = [Variant(name=variant) for variant in variants]
    entry.save()
    return entry


def entry(name):
    return Entry.objects.get(name=name)


def links():
    """Every name on every record, with the entry that a reader is led to."""
    known = merges()
    uses = NameUse.objects.values_list("record_id", "role", "written", "entry_id")
    return {(record, role, written): pk and known.survivor(pk) for record, role, written, pk in uses}


def linked(record):
    return [pk for (record_id, *_), pk in links().items() if record_id == record.pk]
