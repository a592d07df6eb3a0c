"""Facets: counts with their names, each as the parameter and value that would narrow the search to it."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy as _
from taggit.models import Tag

from archive.access import level_is_public
from archive.access.availability import MEDIA
from archive.catalogue.tree import Node
from archive.models import Kind
from archive.search.counting import Tally, count_hits, count_people_by_role
from archive.search.criteria import FILTER_LABELS
from archive.search.documents import KINDS
from archive.search.finder import Finder
from archive.search.roles import ROLE_BITS, ROLES
from authority.models import Entry
from codetables.book import CodeBook
from codetables.models import Scheme


class Value(NamedTuple):
    value: str
    label: str
    count: int  # type: ignore[assignment]


class Facet(NamedTuple):
    """`total` is how many values there are, of which `values` holds the commonest."""

    name: str
    parameter: str
    values: list[Value]
    total: int

    @property
    def label(self) -> Any:
        return LABELS.get(self.name) or ROLES.get(self.name) or FILTER_LABELS[self.name]


LABELS = {
    "type": _("Record type"),
    "fonds": _("Fonds"),
    "term": _("Term"),
    "session": _("Session"),
    "class": _("Classification"),
    "person": _("Person"),
    "agency": _("Agency"),
    "tag": _("Subjects"),
    "year": _("Year"),
}


def facets_of(finder: Finder, sizes: dict[str, int]) -> list[Facet]:
    """`sizes` says how many values each facet may list. Types and years are always whole."""
    counts = count_hits(finder)
    people, agencies = counts.people.commonest(sizes["person"]), counts.agencies.commonest(sizes["agency"])
    names = entry_names([*people, *agencies], finder)
    tags = counts.tags.commonest(sizes["tag"])
    tag_names = dict(Tag.objects.filter(pk__in=tags).values_list("pk", "name")) if tags else {}
    kinds = [Value(KINDS[kind], str(Kind(KINDS[kind]).label), count) for kind, count in counts.kinds.as_dict().items()]
    years = [Value(str(year), str(year), count) for year, count in counts.years.as_dict().items() if year]
    tag_values = [Value(tag_names[pk], tag_names[pk], count) for pk, count in tags.items() if pk in tag_names]
    return [
        Facet("type", "type", kinds, len(kinds)),
        _level_facet("fonds", counts.fonds, sizes["fonds"], finder),
        _level_facet("term", counts.terms, sizes["term"], finder),
        _level_facet("session", counts.sessions, sizes["session"], finder),
        _class_facet(counts.classes, sizes["class"], finder),
        Facet("person", "person", _values(people, names), len(counts.people.values)),
        Facet("agency", "agency", _values(agencies, names), len(counts.agencies.values)),
        Facet("tag", "tag", tag_values, len(counts.tags.values)),
        Facet("year", "year", years, len(years)),
    ]


def role_facet(finder: Finder) -> Facet:
    """The roles in which the hits have the people that the search names."""
    values = []
    for role, bit in ROLE_BITS.items() if finder.people else ():
        in_role = [finder.index.linked_to("entry", people, roles=bit)[finder.hits] for people in finder.people]
        if count := int(np.count_nonzero(np.logical_and.reduce(in_role))):
            values.append(Value(role, str(ROLES[role]), count))
    return Facet("role", "role", values, len(values))


def people_by_role(finder: Finder, sizes: dict[str, int]) -> list[Facet]:
    """A facet named after each role, whose values narrow the search together with that `role`.

    One role holds for all whom a search names, so there are none once it names somebody.
    """
    if finder.people or finder.criteria.roles:
        return []
    tallies = {role: tally for role, tally in count_people_by_role(finder).items() if len(tally.values)}
    commonest = {role: tally.commonest(sizes[role]) for role, tally in tallies.items()}
    names = entry_names(list({pk for counts in commonest.values() for pk in counts}), finder)
    return [Facet(role, "person", _values(commonest[role], names), len(tallies[role].values)) for role in tallies]


def availability_facet(finder: Finder) -> Facet:
    counts = {medium: int(np.count_nonzero(finder.available(medium) & finder.visible)) for medium in MEDIA}
    values = [Value(medium, str(MEDIA[medium]), count) for medium, count in counts.items() if count]
    return Facet("available", "available", values, len(values))


def rolled_up(classes: Tally, book: CodeBook) -> Counter[int]:
    """Each class's count, including everything under it."""
    totals: Counter[int] = Counter()
    for class_id, count in classes.as_dict().items():
        for item in book.class_path(class_id):
            totals[item.pk] += count
    return totals


def _values(counts: dict[int, int], labels: dict[int, str]) -> list[Value]:
    return [Value(str(pk), labels[pk], count) for pk, count in counts.items() if pk in labels]


def entry_names(entry_ids: list[int], finder: Finder) -> dict[int, str]:
    """Entries of one name, such as each council's 民政局, are told apart by their councils."""
    rows = list(Entry.objects.filter(pk__in=entry_ids).values_list("pk", "name", "council")) if entry_ids else []
    uses, visit, names = Counter(name for _pk, name, _council in rows), finder.visit, {}
    for pk, name, council in rows:
        fonds = visit.levels.fonds(council) if uses[name] > 1 else None
        names[pk] = f"{name}（{fonds.title}）" if fonds and level_is_public(fonds, visit.levels) else name
    return names


def _level_facet(name: str, tally: Tally, size: int, finder: Finder) -> Facet:
    nodes, chosen = finder.visit.levels.nodes, set(finder.criteria.levels)
    tally = tally.only(tally.values > 0)

    def title(node: Node) -> str:
        lineage = node.lineage
        # What the searcher has already chosen need not be said again.
        known = [index + 1 for index, above in enumerate(lineage[:-1]) if {above.id} == chosen]
        return " ".join(level.title for level in lineage[max(known, default=0) :])

    counts = tally.commonest(size)
    return Facet(
        name, "level", _values(counts, {pk: title(nodes[pk]) for pk in counts if pk in nodes}), len(tally.values)
    )


def _class_facet(tally: Tally, size: int, finder: Finder) -> Facet:
    """The classes directly under those chosen, or else the top ones."""
    book, parents = finder.visit.book, finder.criteria.classes or [0]
    totals = sorted(rolled_up(tally, book).items(), key=lambda item: (-item[1], item[0]))
    offered = [(pk, count) for pk, count in totals if (book.classes[pk].parent_id or 0) in parents]
    counts = dict(offered[:size])
    labels = {pk: str(book.classes[pk]) for pk in counts}
    if len(set(labels.values())) < len(labels) and len({book.classes[pk].scheme_id for pk in counts}) > 1:
        schemes = scheme_titles(finder)
        labels = {pk: f"{label}（{schemes[book.classes[pk].scheme_id]}）" for pk, label in labels.items()}
    return Facet("class", "class", _values(counts, labels), len(offered))


def scheme_titles(finder: Finder) -> dict[int, str]:
    """Its council's name where a scheme serves one public fonds, as that is shorter and says more."""
    levels, users = finder.visit.levels, defaultdict(list)
    for node in levels.roots:
        if level_is_public(node, levels):
            users[levels.fonds_pages[node.id].case_scheme_id].append(node.title)
    names = finder.index.remember("schemes", finder.visit.book, lambda: dict(Scheme.objects.values_list("pk", "name")))
    return {pk: users[pk][0] if len(users[pk]) == 1 else name for pk, name in names.items()}
