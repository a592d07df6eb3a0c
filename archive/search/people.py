"""Whom a search names, which is whom its `role` narrows."""

from collections.abc import Iterator, Mapping

from archive.search.criteria import Criteria
from archive.search.roles import NAME_PARAMETERS
from authority.finding import bears_name
from authority.models import Entry, EntryKind


def people_in_words(criteria: Criteria, spelled: Mapping[str, set[int]]) -> Iterator[set[int]]:
    """For each clause that asks for a person, the entries that would do.

    In a field of names any part of a name counts. Among the keywords only a whole name does, as `spelled` has it.
    """
    people = Entry.objects.filter(kind=EntryKind.PERSON).values_list("pk", flat=True)
    for name, query in criteria.texts.items():
        for clause in query.clauses:
            if any(term.negated for term in clause):
                continue
            whole = [spelled.get(term.written, set()) for term in clause]
            if name in NAME_PARAMETERS:
                parts = (Entry.objects.filter(bears_name(term.written)).values_list("pk", flat=True) for term in clause)
                yield set[int]().union(*whole, *parts)
            elif name == "q" and all(whole) and (found := set(people.filter(pk__in=set[int]().union(*whole)))):
                yield found
