"""Which authority entries a word of a query spells."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple

from django.db import connection

from archive.search.query import Term
from authority.keys import name_key
from authority.reading import read_name

_LONGEST_NAME = 80
_MOST_READINGS = 16
# Written out, because the ORM takes several times as long to build this as the database takes to run it.
_ENTRIES = """
    SELECT key, id, merged_into_id IS NULL OR listed FROM authority_entry WHERE key IN ({keys})
    UNION ALL
    SELECT v.key, e.id, e.merged_into_id IS NULL OR e.listed
    FROM authority_variant v JOIN authority_entry e ON e.id = v.entry_id WHERE v.key IN ({keys})
"""


class Spelled(NamedTuple):
    """An open entry's spellings are public whenever the person is; another's may come from hidden records."""

    id: int
    is_open: bool


def entries_spelled(terms: Iterable[Term]) -> Iterator[tuple[str, Spelled]]:
    """Each word as written, with an entry that has it as its name or as a variant."""
    words = defaultdict(set)
    for term in terms:
        for key in _keys(term):
            words[key].add(term.written)
    if not words:
        return
    with connection.cursor() as cursor:
        cursor.execute(_ENTRIES.format(keys=", ".join(["%s"] * len(words))), [*words, *words])
        rows = cursor.fetchall()
    for key, entry_id, is_open in rows:
        for word in words[key]:
            yield word, Spelled(entry_id, bool(is_open))


def _keys(term: Term) -> set[str]:
    if len(term.written) > _LONGEST_NAME:
        return set()
    names = [term.written, read_name(term.written).person]
    if term.simplified:
        names += map("".join, islice(product(*map(sorted, term.traditional_pattern)), _MOST_READINGS))
    return {key for key in map(name_key, names) if len(key) > 1}
