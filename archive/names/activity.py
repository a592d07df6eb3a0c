"""What one person's or agency's records add up to."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Count, Exists, OuterRef, QuerySet

from archive.access import Viewer
from archive.access.masking import PUBLIC, load_shown
from archive.catalogue import name_uses
from archive.catalogue.tree import Node, Tree, tree
from archive.models import Card, Kind, MaskedPart, NameUse, RecordTag, Role, Segment
from authority.resolving import Merges

SIGNERS = (Role.MEMBER, Role.COSIGNER)
MOST_LISTED = 10


class Speech(NamedTuple):
    """`number` counts a tape's segments from 1."""

    number: int
    segment: Segment


@dataclass
class Activity:
    """`visible` is the records that the reader may see; nothing here counts any other, nor a masked name."""

    family: list[int]
    visible: QuerySet[Card]
    viewer: Viewer = PUBLIC
    # Narrows everything but `roles` and `spellings`.
    role: str = ""

    def cards(self, role: str = "") -> QuerySet[Card]:
        role = role or self.role
        return name_uses.cards_naming(self.visible, self.family, [role] if role else (), self.viewer.staff_fonds)

    @cached_property
    def _groups(self) -> list[dict[str, Any]]:
        columns = ("year", "fonds_id", "term_id", "classification_id", "kind")
        return list(self.cards().values(*columns).annotate(count=Count("pk")))

    def by(self, column: str) -> Counter[Any]:
        counts: Counter[Any] = Counter()
        for group in self._groups:
            counts[group[column]] += group["count"]
        del counts[0]
        return counts

    @property
    def total(self) -> int:
        return self.by("kind").total()

    def levels(self, levels: Tree) -> list[tuple[Node, int]]:
        """By term, or by fonds for records outside any term."""
        counts: Counter[Node] = Counter()
        for group in self._groups:
            counts[levels.nodes[group["term_id"] or group["fonds_id"]]] += group["count"]
        return sorted(counts.items(), key=lambda item: item[0].position)

    def roles(self) -> dict[str, int]:
        counts = dict(self._uses().values_list("role").annotate(count=Count("record_id", distinct=True)))
        return {role: counts[role] for role in Role.values if role in counts}

    def spellings(self) -> list[tuple[str, int]]:
        """The name as records write it, commonest first."""
        own = (
            name_uses.uses_on(self.visible, self.viewer.staff_fonds)
            .filter(entry_id__in=self.family)
            .values_list("written")
        )
        return list(own.annotate(count=Count("record_id", distinct=True)).order_by("-count", "written"))

    def tags(self) -> list[tuple[str, int]]:
        masked = MaskedPart.objects.filter(record_id=OuterRef("content_object_id"), text=OuterRef("tag__name"))
        used = RecordTag.objects.filter(~Exists(masked), content_object_id__in=self.cards().values("pk"))
        tagged = used.values_list("tag__name")
        return list(tagged.annotate(count=Count("pk")).order_by("-count", "tag__name")[:MOST_LISTED])

    def cosigners(self, known: Merges) -> list[tuple[int, int]]:
        """Survivors, with the number of cases signed together."""
        roles = [role for role in SIGNERS if self.role in ("", role)]
        if not roles:
            return []
        signed = name_uses.cards_naming(self.visible, self.family, roles).exclude(kind=Kind.TAPE)
        others = name_uses.unmasked_uses().filter(record_id__in=signed.values("pk"), role__in=SIGNERS)
        counts = name_uses.count_by_survivor(others.exclude(entry_id__in=self.family), known)
        return sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:MOST_LISTED]

    def speeches(self, tapes: list[Card]) -> dict[int, list[Speech]]:
        """Segments hold names as written, and the tape's own 議員 rows say whose they are."""
        found = {}
        for tape in load_shown(tapes, self.viewer, tree()) if tapes else ():
            mine = {n.written for n in tape.parts.names if n.role == Role.MEMBER and n.entry_id in self.family}
            numbered = enumerate(tape.segment_list, start=1)
            found[tape.pk] = [Speech(number, segment) for number, segment in numbered if mine & set(segment.members)]
        return found

    def _uses(self) -> QuerySet[NameUse]:
        return name_uses.uses_on(self.visible, self.viewer.staff_fonds).filter(name_uses.naming(self.family))
