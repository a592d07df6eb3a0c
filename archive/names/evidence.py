"""What a maintainer compares before deciding. Records that the maintainer may not see are not in it."""

from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

from archive.access.visit import Visit
from archive.browse.rows import Row, rows_of
from archive.catalogue.tree import Node
from archive.models import Role
from archive.names.activity import Activity
from archive.names.places import councils, term_in_words
from authority.profiles import Profile, load_profiles

SAMPLES, MOST_SPELLINGS = 2, 6


class Stretch(NamedTuple):
    text: str
    differs: bool


@dataclass
class Evidence:
    profile: Profile
    activity: Activity
    visit: Visit
    # The name that this one is compared with.
    beside: str = ""

    @property
    def stretches(self) -> list[Stretch]:
        """The name, cut where it differs from the one beside it."""
        name, other = self.profile.entry.name, self.beside or self.profile.entry.name
        steps = SequenceMatcher(None, name, other).get_opcodes()
        return [Stretch(name[start:end], step != "equal") for step, start, end, *_other in steps if end > start]

    @property
    def councils(self) -> list[str]:
        known = councils(self.visit.levels)
        codes = dict.fromkeys(member.council for member in self.profile.members if member.council)
        return [known[code].title if code in known else code for code in codes]

    @property
    def terms(self) -> list[str]:
        return [
            " ".join((term_in_words(t.fonds_code, t.term_code, self.visit.levels), t.constituency, t.party)).strip()
            for t in self.profile.terms
        ]

    @property
    def levels(self) -> list[tuple[Node, int]]:
        return self.activity.levels(self.visit.levels)

    @property
    def years(self) -> tuple[int, int] | None:
        years = self.activity.by("year")
        return (min(years), max(years)) if years else None

    @cached_property
    def roles(self) -> list[tuple[str, int]]:
        return [(str(Role(role).label), count) for role, count in self.activity.roles().items()]

    @cached_property
    def spellings(self) -> list[tuple[str, int]]:
        return self.activity.spellings()[:MOST_SPELLINGS]

    @cached_property
    def samples(self) -> list[Row]:
        return rows_of(self.activity.cards().order_by("pk")[:SAMPLES], self.visit)


def evidence_for(entry_ids: list[int], visit: Visit) -> dict[int, Evidence]:
    """For each entry, itself and what was merged into it."""
    families = [visit.merges.branch(pk) for pk in entry_ids]
    visible = visit.viewer.cards(visit.levels)
    return {
        pk: Evidence(profile, Activity([member.pk for member in profile.members], visible, visit.viewer), visit)
        for pk, profile in load_profiles(families).items()
    }
