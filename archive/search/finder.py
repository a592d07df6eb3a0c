"""Turns criteria into the rows that satisfy them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from django.db.models import Q
from taggit.models import Tag

from archive.access import Viewer, availability
from archive.access.grants import NO_GRANTS, Grants
from archive.access.public_names import public_families
from archive.access.visit import Visit
from archive.catalogue.tree import Node
from archive.search import spellings
from archive.search.criteria import TEXT_PARAMETERS, Criteria
from archive.search.documents import KINDS
from archive.search.matching import TITLE_BONUS, weigh
from archive.search.page_hits import PageFinder
from archive.search.people import people_in_words
from archive.search.query import Pattern, Query, Term
from archive.search.roles import role_bits
from archive.search.snapshot import Snapshot
from archive.search.spoken_hits import SpokenFinder
from archive.search.storage import id_list
from archive.search.zones import OTHER_SPELLING_WEIGHT, Zone
from codetables.models import Table


@dataclass(frozen=True)
class Audience:
    """`rule` is a filter on Card from archive.access. Staff also search pending edits and every spelling of a name."""

    rule: Q
    is_staff: bool = False
    is_reader: bool = False
    grants: Grants = NO_GRANTS

    @property
    def viewer(self) -> Viewer:
        """Who reads the results. Staff get no more in them than a reader does."""
        return Viewer(is_reader=self.is_reader, grants=self.grants)

    def zones(self, asked: frozenset[Zone]) -> frozenset[Zone]:
        """With the restricted 全文 that this audience may match."""
        if Zone.FULL_TEXT not in asked or not (self.is_staff or self.is_reader):
            return asked
        return asked | {Zone.READERS_TEXT, *[Zone.CLOSED_TEXT] * self.is_staff}


@dataclass
class Sought:
    """What to highlight for one term or filter."""

    zones: frozenset[Zone]
    pattern: Pattern = ()
    entry_ids: frozenset[int] = frozenset()


class Finder:
    """`matches` ignores who is asking, so that a caller can apply a rule of its own; `hits` does not.

    `undated` counts the hits that a date filter left out for having no date.
    """

    def __init__(self, index: Snapshot, criteria: Criteria, audience: Audience, visit: Visit) -> None:
        self.index, self.criteria, self.audience, self.visit = index, criteria, audience, visit
        self.visible = index.remember(f"visible {audience.is_staff}", audience.rule, lambda: index.where(audience.rule))
        self.sought: list[Sought] = []
        self._weights: np.ndarray | None = None
        self.pages = PageFinder(index["record_id"], audience.viewer, visit.levels)
        self.spoken = SpokenFinder(index["record_id"], audience.viewer, visit.levels, drafts=criteria.machine_read)
        self.matches = index.alive.copy()
        for mask in self._filters():
            self.matches &= mask
        for name, query in criteria.texts.items():
            pending = {Zone.PENDING} if audience.is_staff and name == "q" else set()
            self.matches &= self._query(query, audience.zones(TEXT_PARAMETERS[name].zones) | pending)
        for people in self.people if criteria.roles else ():
            self.matches &= index.linked_to("entry", people, roles=role_bits(criteria.roles))
        if criteria.available:
            self.matches &= np.logical_or.reduce([self.available(medium) for medium in criteria.available])
        self.undated = 0
        if dates := self._date_rule():
            self.undated = int(np.count_nonzero(self.matches & self.visible & (index["date_from"] == 0)))
            self.matches &= index.where(dates)

    @cached_property
    def hits(self) -> np.ndarray:
        """Row numbers."""
        return np.flatnonzero(self.matches & self.visible).astype(np.int32)

    @cached_property
    def people(self) -> list[set[int]]:
        """The entries of each person that the search names, by filter or in words."""
        chosen = [set(self.visit.merges.family(pk)) for pk in self.criteria.people]
        return [*chosen, *people_in_words(self.criteria, self._named)]

    def available(self, medium: str) -> np.ndarray:
        """The rows, of those that match, whose scans or video this audience may view."""
        ids, viewer = self.index["record_id"], self.audience.viewer
        found = availability.viewable(medium, id_list(ids[self.matches]), viewer, self.visit.levels)
        return self.matches & np.isin(ids, np.fromiter(found, np.int32))

    def scores(self, rows: np.ndarray) -> np.ndarray:
        """From 0 to 1. A score depends on its record alone, so hidden records cannot sway the order."""
        if self._weights is None:
            return np.zeros(len(rows))
        in_title, weights = np.divmod(self._weights[rows], np.float32(TITLE_BONUS))
        divisor = self.index["title_length"][rows] / np.float32(30) + weights + 1
        return (in_title + weights / divisor) / np.float32(len(self.sought) + 1)

    def _date_rule(self) -> Q:
        criteria = self.criteria
        rule = Q(year__in=criteria.years) if criteria.years else Q()
        if criteria.date_from:
            rule &= Q(date_to__gte=criteria.date_from.earliest)
        if criteria.date_to:
            rule &= Q(date_from__gt=0, date_from__lte=criteria.date_to.latest)
        return rule

    def _filters(self) -> Iterable[np.ndarray]:
        criteria, index = self.criteria, self.index
        if criteria.kinds:
            yield index.where(Q(kind__in=[KINDS.index(kind) for kind in criteria.kinds]))
        if criteria.levels or criteria.level_codes:
            yield index.where(Q(level_id__in=[node.id for node in self._chosen_levels()]))
        if criteria.interpellations:
            codes = (self.visit.book.by_code(Table.INTERPELLATION, code) for code in criteria.interpellations)
            yield index.where(Q(interpellation_id__in=[code.pk for code in codes if code]))
        if criteria.classes:
            families = [member for pk in criteria.classes for member in self.visit.book.class_family(pk)]
            yield index.where(Q(classification_id__in=families))
        if criteria.undated_only:
            yield index.where(Q(date_from=0))
        for name in criteria.tags:
            yield index.linked_to("tag", Tag.objects.filter(name=name).values_list("pk", flat=True))
        for entry_id in criteria.entries:
            family = self.visit.merges.family(entry_id)
            if family[0] != entry_id and not (self.audience.is_staff or public_families([entry_id], self.visit.merges)):
                family = []
            self.sought.append(Sought(frozenset(Zone), entry_ids=frozenset(family)))
            yield index.linked_to("entry", family)

    def _chosen_levels(self) -> list[Node]:
        nodes, criteria = self.visit.levels.nodes, self.criteria
        tops = [nodes[pk] for pk in criteria.levels if pk in nodes] if criteria.levels else self.visit.levels.roots
        chosen = [node for top in tops for node in top.walk()]
        for level_type, codes in criteria.level_codes.items():
            chosen = [node for node in chosen if any(n.type == level_type and n.code in codes for n in node.lineage)]
        return chosen

    def _query(self, query: Query, zones: frozenset[Zone]) -> np.ndarray:
        mask = self.matches.copy()
        for clause in dict.fromkeys(query.clauses):
            satisfied = np.zeros(len(mask), bool)
            for term in dict.fromkeys(clause):
                satisfied |= self._term(term, zones, mask)
            mask &= satisfied
        if query.may_be_a_title and Zone.TITLE in zones:
            mask |= self._term(Term(query.text, quoted=True), frozenset({Zone.TITLE}), self.matches)
        if family := self._named.get(_whole_name(query)):
            mask |= self._scored(self._weigh_entries(family, zones), Sought(zones, entry_ids=frozenset(family)))
        return mask

    def _term(self, term: Term, zones: frozenset[Zone], among: np.ndarray) -> np.ndarray:
        pattern = self._pattern(term, zones)
        weights = weigh(self.index, pattern, zones, among)
        if Zone.FULL_TEXT in zones and self.audience.grants:
            granted = among & self.index.where(self.audience.grants.cards())
            with_text = weigh(self.index, pattern, zones | {Zone.READERS_TEXT, Zone.CLOSED_TEXT}, granted)
            weights = np.where(granted, with_text, weights)
        family = set() if term.quoted else self._named.get(term.written, set())
        if family:
            weights = np.maximum(weights, self._weigh_entries(family, zones))
        # Staff's listings choose records to change, and a neighbour's words on a shared page must not bring one in.
        if {Zone.TITLE, Zone.FULL_TEXT} <= zones and not self.audience.is_staff:
            weights = self.pages.added_to(weights, pattern) if self.criteria.machine_read else weights
            weights = self.spoken.added_to(weights, pattern)
        return weights == 0 if term.negated else self._scored(weights, Sought(zones, pattern, frozenset(family)))

    def _pattern(self, term: Term, zones: frozenset[Zone]) -> Pattern:
        """A phrase is exact, so it is read as Simplified only when nothing is written that way."""
        if term.simplified and term.quoted and weigh(self.index, term.pattern, zones, self.visible)[self.visible].any():
            return term.pattern
        return term.traditional_pattern if term.simplified else term.pattern

    def _weigh_entries(self, entry_ids: set[int], zones: frozenset[Zone]) -> np.ndarray:
        return self.index.linked_to("entry", entry_ids, sum(1 << zone for zone in zones)) * np.float32(
            OTHER_SPELLING_WEIGHT
        )

    def _scored(self, weights: np.ndarray, sought: Sought) -> np.ndarray:
        self.sought.append(sought)
        self._weights = weights if self._weights is None else self._weights + weights
        return weights > 0

    @cached_property
    def _named(self) -> dict[str, set[int]]:
        """For each word that is a spelling of a name, every entry of that person or agency."""
        queries = self.criteria.texts.values()
        words = [term for query in queries for term in query.terms if not term.quoted]
        named = defaultdict(set)
        for word, entry in spellings.entries_spelled([*words, *(Term(_whole_name(query)) for query in queries)]):
            if entry.is_open or self.audience.is_staff or self._is_on_a_visible_record(entry.id):
                named[word].update(self.visit.merges.family(entry.id))
        return named

    def _is_on_a_visible_record(self, entry_id: int) -> bool:
        return bool((self.index.linked_to("entry", [entry_id]) & self.visible).any())


def _whole_name(query: Query) -> str:
    """A romanised name has spaces, so several plain words may together be one name."""
    plain = all(len(clause) == 1 and not (clause[0].quoted or clause[0].negated) for clause in query.clauses)
    return query.text if plain and len(query.clauses) > 1 else ""
