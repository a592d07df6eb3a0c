"""What is known of a person or agency, gathered from the entries that were merged into one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from authority.keys import name_key
from authority.models import Entry, ExternalIdentifier, Post, TermServed, VariantKind
from authority.models.checks import dates_conflict, is_before
from codetables.notation.dates import PartialDate

DETAILS = ("variants", "terms", "posts", "external_identifiers")


class Spelling(NamedTuple):
    """`kind` is a VariantKind, or empty for the name of an entry that was merged in."""

    name: str
    kind: str = ""

    @property
    def label(self) -> str:
        return str(VariantKind(self.kind).label) if self.kind else ""


@dataclass
class Profile:
    """`members` starts with the survivor, whose word counts first. Prefetch their DETAILS."""

    members: list[Entry]

    @property
    def entry(self) -> Entry:
        return self.members[0]

    @property
    def born(self) -> PartialDate | None:
        return self._date("born")

    @property
    def died(self) -> PartialDate | None:
        return self._date("died")

    @property
    def category_id(self) -> int | None:
        return next(iter(self._stated("category_id")), None)

    @property
    def successor_id(self) -> int | None:
        return next(iter(self._stated("successor_id")), None)

    @property
    def notes(self) -> list[str]:
        return self._stated("note")

    @property
    def variants(self) -> list[Spelling]:
        stated = [Spelling(variant.name, variant.kind) for variant in self._details("variants", str)]
        spellings = _once([*stated, *(Spelling(member.name) for member in self.members)], lambda item: item.name)
        return [spelling for spelling in spellings if spelling.name != self.entry.name]

    @property
    def terms(self) -> list[TermServed]:
        terms = self._details("terms", lambda term: (str(term), term.party, term.constituency))
        described = {str(term) for term in terms if term.party or term.constituency}
        return sorted(
            (term for term in terms if term.party or term.constituency or str(term) not in described), key=str
        )

    @property
    def posts(self) -> list[Post]:
        return self._details("posts", lambda post: (str(post), post.start, post.end))

    @property
    def external_identifiers(self) -> list[ExternalIdentifier]:
        return self._details("external_identifiers", str)

    def conflicts(self) -> list[str]:
        """Facts that cannot all be true of one person."""
        found = []
        for column, message in (("born", _("The dates of birth differ")), ("died", _("The dates of death differ"))):
            dates = self._stated(column)
            if any(dates_conflict(one, another) for one in dates for another in dates):
                found.append(f"{message}: {self._listed(column)}")
        if any(is_before(died, born) for died in self._stated("died") for born in self._stated("born")):
            found.append(f"{_('One died before the other was born')}: {self._listed('died')}; {self._listed('born')}")
        for label, facts in (
            (_("The constituencies differ"), [(str(term), term.constituency) for term in self.terms]),
            (_("The identifiers differ"), [(item.source, item.value) for item in self.external_identifiers]),
        ):
            for subject in dict(facts):
                values = _once((value for about, value in facts if about == subject and value), name_key)
                if len(values) > 1:
                    found.append(f"{label}: {subject} ({', '.join(values)})")
        return found

    def _listed(self, column: str) -> str:
        dated = [member for member in self.members if getattr(member, column)]
        return ", ".join(f"{member} {PartialDate.from_stored(getattr(member, column)).iso}" for member in dated)

    def _date(self, column: str) -> PartialDate | None:
        return next((PartialDate.from_stored(text) for text in self._stated(column)), None)

    def _stated(self, column: str) -> list[Any]:
        return list(dict.fromkeys(filter(None, (getattr(member, column) for member in self.members))))

    def _details(self, relation: str, identity: Callable[[Any], Any]) -> list[Any]:
        return _once((item for member in self.members for item in getattr(member, relation).all()), identity)


def load_profiles(families: Iterable[list[int]]) -> dict[int, Profile]:
    """By survivor, which each family lists first."""
    families = list(families)
    entries = Entry.objects.prefetch_related(*DETAILS).in_bulk([pk for family in families for pk in family])
    return {
        family[0]: Profile([entries[pk] for pk in family if pk in entries])
        for family in families
        if family[0] in entries
    }


def _once(items: Iterable[Any], identity: Callable[[Any], Any]) -> list[Any]:
    first: dict[Any, Any] = {}
    for item in items:
        first.setdefault(identity(item), item)
    return list(first.values())
