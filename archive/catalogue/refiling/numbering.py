"""The identifiers that records get in their new place."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from archive.catalogue.bulk_sql import batched
from archive.catalogue.identifiers import generate, read_identifier
from archive.catalogue.tree import Place
from archive.models import OldIdentifier, Record
from codetables.book import CodeBook

# Without its 大會, a local 典藏號 has this many parts.
_PARTS_WITHOUT_SESSION = 5


def identifier_at(record: Record, here: Place, there: Place, book: CodeBook) -> str:
    """A 典藏號 keeps its own shape, and changes only its place. An identifier that names no place stays."""
    old = record.identifier or ""
    shape, generated = read_identifier(old).shape, generate(record, there, book)
    other_scheme = here.fonds.identifier_scheme != there.fonds.identifier_scheme
    follows_parts = not (record.identifier_supplied or record.first_published_at) or old == generate(record, here, book)
    if generated and (follows_parts or shape == "tape" or (shape == "case" and other_scheme)):
        return generated
    if shape != "case":
        return old
    parts, place = old.split("-"), there.book(None).split("-")
    named = 2 if len(parts) == _PARTS_WITHOUT_SESSION else 3
    return "-".join(place[:named] + parts[named:])


def taken_identifiers(identifiers: dict[int, tuple[str, str]]) -> Iterator[str]:
    """A former identifier is never given to another record, so it counts as taken."""
    holders: dict[str, tuple[int, str]] = {}
    for some in batched((new for _old, new in identifiers.values()), 2_000):
        former = OldIdentifier.objects.filter(identifier__in=some).values_list(
            "identifier", "record_id", "record__title"
        )
        present = Record.objects.filter(identifier__in=some).order_by().values_list("identifier", "pk", "title")
        holders |= {identifier: (pk, title) for identifier, pk, title in [*former, *present]}
    for pk, (old, new) in identifiers.items():
        holder, title = holders.setdefault(new, (pk, old))
        if holder != pk:
            message = _("%(old)s would become %(new)s, which is or was the identifier of “%(title)s”.")
            yield message % {"old": old, "new": new, "title": title[:40]}
