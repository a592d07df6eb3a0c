"""Queries on name uses that start from an entry's own rows, so that their cost ignores the catalogue's size.

`cards` is always the set of records that the reader may see, from archive.access. A name that its record
masks does not count, except in the fonds whose ids are in `own`, where the reader is staff.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from django.db.models import Case, Count, Exists, OuterRef, Q, QuerySet, Value, When
from django.db.models.expressions import RawSQL

from archive.catalogue.raw_queries import slots
from archive.models import Card, NameUse
from authority.models import EntryKind
from authority.resolving import Merges

# CROSS JOIN makes SQLite start from the few masked parts.
_MASKED_USES = """SELECT u.id FROM archive_maskedpart m CROSS JOIN archive_card c CROSS JOIN archive_nameuse u
    WHERE c.record_id = m.record_id AND u.record_id = m.record_id AND u.written = m.text AND c.fonds_id NOT IN {own}"""


def unmasked_uses(own: Collection[int] = ()) -> QuerySet[NameUse]:
    fonds = [0, *own]
    return NameUse.objects.exclude(pk__in=RawSQL(_MASKED_USES.format(own=slots(fonds)), fonds)).order_by()


def uses_on(cards: QuerySet[Card], own: Collection[int] = ()) -> QuerySet[NameUse]:
    return unmasked_uses(own).filter(Exists(cards.filter(pk=OuterRef("record_id"))))


def naming(entry_ids: Collection[int]) -> Q:
    """Uses that name one of the entries, also as the agency of an official."""
    return Q(entry_id__in=entry_ids) | Q(agency_id__in=entry_ids)


def cards_naming(
    cards: QuerySet[Card], entry_ids: Collection[int], roles: Collection[str] = (), own: Collection[int] = ()
) -> QuerySet[Card]:
    uses = unmasked_uses(own).filter(naming(entry_ids))
    return cards.filter(pk__in=(uses.filter(role__in=roles) if roles else uses).values("record_id"))


def is_named_on(cards: QuerySet[Card], own: Collection[int] = ()) -> Q:
    """A filter on Entry: its own uses, not those of entries merged into it, include one of the cards."""
    uses = uses_on(cards, own)
    return Q(Exists(uses.filter(entry_id=OuterRef("pk")))) | Q(Exists(uses.filter(agency_id=OuterRef("pk"))))


def record_counts(
    cards: QuerySet[Card], entry_ids: Iterable[int], known: Merges, own: Collection[int] = ()
) -> dict[int, int]:
    """For each id, the records of its whole family. A record that names two of them counts once."""
    families = {pk: known.family(pk) for pk in entry_ids}
    members = {member for family in families.values() for member in family}
    uses = uses_on(cards, own)
    counts = count_by_survivor(uses.filter(entry_id__in=members), known)
    employers = NameUse.objects.filter(agency_id__in=members).order_by().values_list("agency_id", flat=True)
    for survivor in {known.survivor(pk) for pk in employers.distinct()}:
        counts[survivor] = cards_naming(cards, known.family(survivor), own=own).count()
    return {pk: counts[family[0]] for pk, family in families.items()}


def count_by_survivor(uses: QuerySet[NameUse], known: Merges) -> Counter[int]:
    counts: Counter[int] = Counter()
    present = defaultdict(list)
    records = Count("record_id", distinct=True)
    rows: Any = uses.filter(entry_id__isnull=False).values_list("entry_id")
    for entry_id, count in rows.annotate(records=records):
        counts[known.survivor(entry_id)] = count
        present[known.survivor(entry_id)].append(entry_id)
    if several := {survivor: members for survivor, members in present.items() if len(members) > 1}:
        cases = [When(entry_id__in=members, then=Value(pk)) for pk, members in several.items()]
        merged = uses.filter(entry_id__in=[member for members in several.values() for member in members])
        rows = merged.annotate(survivor=Case(*cases)).values_list("survivor")
        for survivor, count in rows.annotate(records=records):
            counts[survivor] = count
    return counts


def count_agencies(uses: QuerySet[NameUse], known: Merges) -> Counter[int]:
    """By survivor, whether named outright or as an official's agency."""
    rows = uses.filter(Q(entry__kind=EntryKind.AGENCY) | Q(agency_id__isnull=False))
    pairs = {
        (known.survivor(agency or entry), record)
        for agency, entry, record in rows.values_list("agency", "entry", "record")
    }
    return Counter(survivor for survivor, _record in pairs)
