"""Which entries the public may know of. Every public outlet asks here.

An entry is known if a public record names it or if it comes from a public source such as a roster. A survivor
is public if any entry in its family is known. A merged entry that is not known leaves no trace: not its
spelling, its details or its address.
"""

from collections.abc import Iterable

from django.db.models import Q, QuerySet

from archive import access
from archive.catalogue import name_uses
from archive.catalogue.bulk_sql import batched
from authority.finding import bears_name
from authority.merging import MAX_ID
from authority.models import Entry
from authority.profiles import Profile, Spelling, load_profiles
from authority.resolving import Merges, merges


def is_known() -> Q:
    """A filter on Entry, for the entry alone and not its family."""
    return Q(listed=True) | name_uses.is_named_on(access.public_cards())


def public_families(entry_ids: Iterable[int], known: Merges | None = None) -> dict[int, list[int]]:
    """Id as linked → its survivor and then the survivor's other known entries, for the ids that are public."""
    known = known or merges()
    families = {pk: known.family(pk) for pk in entry_ids if pk and 0 < pk <= MAX_ID}
    shown: set[int] = set()
    for members in batched({member for family in families.values() for member in family}, 5_000):
        shown.update(Entry.objects.filter(is_known(), pk__in=members).values_list("pk", flat=True))
    return {
        pk: [survivor, *(member for member in absorbed if member in shown)]
        for pk, (survivor, *absorbed) in families.items()
        if pk in shown or (pk == survivor and not shown.isdisjoint(absorbed))
    }


def public_entries(entry_ids: Iterable[int]) -> dict[int, Entry]:
    """Id as linked → its survivor, for those that are public."""
    families = public_families(entry_ids)
    survivors = Entry.objects.in_bulk({family[0] for family in families.values()})
    return {pk: survivors[family[0]] for pk, family in families.items() if family[0] in survivors}


def public_profiles(entry_ids: Iterable[int]) -> dict[int, Profile]:
    """Id as linked → variants, dates, terms, posts and identifiers. Check a successor with `public_entries`."""
    families = public_families(entry_ids)
    profiles = load_profiles(families.values())
    return {pk: profiles[family[0]] for pk, family in families.items() if family[0] in profiles}


def public_variants(entry_ids: Iterable[int]) -> dict[int, list[Spelling]]:
    return {pk: profile.variants for pk, profile in public_profiles(entry_ids).items()}


def public_record_counts(entry_ids: Iterable[int]) -> dict[int, int]:
    return name_uses.record_counts(access.public_cards(), entry_ids, merges())


def all_public_entries(query: str = "", *, having: Q | None = None) -> QuerySet[Entry]:
    """Public survivors in name order. `query` matches any public spelling, and `having` any public member."""
    known, shown = merges(), is_known()
    merged_and_known = Entry.objects.filter(shown, merged_into__gt=0)

    def survivors_of(condition: Q) -> set[int]:
        return {known.survivor(pk) for pk in merged_and_known.filter(condition).values_list("pk", flat=True)}

    entries = Entry.objects.all()
    if query.strip():
        entries = entries.filter(bears_name(query) | Q(pk__in=survivors_of(bears_name(query))))
    # Negated, or SQLite reads the index of councils or merges and sorts every entry before it can give the first page.
    if having is not None:
        entries = entries.exclude(~having & ~Q(pk__in=survivors_of(having)))
    survivors = entries.exclude(merged_into__isnull=False)
    return survivors.filter(Q(pk__in=survivors_of(Q())) | shown).order_by("key", "pk")
