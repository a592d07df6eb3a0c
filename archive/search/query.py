"""The query language: words, "phrases", OR and a leading minus. Anything else is plain text."""

import re
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from archive.search.zones import searchable
from codetables.notation.folding import fold
from codetables.notation.folding_simplified import is_simplified, traditional_readings

MAX_CHARACTERS = 1_000
MAX_TERMS = 50
_TOKEN = re.compile(r'([-－])?(?:"((?:[^"]|"")+)"|“([^”]+)”|＂([^＂]+)＂|(\S+))')
_OR = ("OR", "ＯＲ")

# For each character of a term, the folded characters that may stand there.
Pattern = tuple[frozenset[str], ...]


class QueryError(ValueError):
    """A search that cannot be run. The message tells the searcher why."""


@dataclass(frozen=True)
class Term:
    written: str
    quoted: bool = False
    negated: bool = False
    simplified: bool = False

    @property
    def pattern(self) -> Pattern:
        return tuple(map(frozenset, searchable(self.written)))

    @property
    def traditional_pattern(self) -> Pattern:
        return tuple(map(traditional_readings, searchable(self.written)))


@dataclass(frozen=True)
class Query:
    """A record matches if it satisfies some term of every clause."""

    text: str
    clauses: tuple[tuple[Term, ...], ...]

    def __bool__(self) -> bool:
        return bool(self.clauses)

    @property
    def terms(self) -> list[Term]:
        return [term for clause in self.clauses for term in clause]

    @property
    def may_be_a_title(self) -> bool:
        """True if reading its marks as operators could lose the record whose title was pasted."""
        return '""' in self.text or any(term.negated for term in self.terms)


def parse(text: str) -> Query:
    check_size(len(text), 0)
    text = text.replace("\0", "").strip()
    terms = []
    for minus, straight, curly, wide, word in _TOKEN.findall(text):
        written = straight.replace('""', '"') or curly or wide or word
        if searchable(written):
            terms.append(Term(written, quoted=not word, negated=bool(minus)))
    query = Query(text, _clauses(_with_simplified_marked(terms)))
    check_size(0, len(query.terms))
    return query


def quoted(text: str) -> str:
    """The query that finds exactly this text."""
    return '"{}"'.format(text.replace('"', '""'))


def check_size(characters: int, terms: int) -> None:
    if characters > MAX_CHARACTERS:
        raise QueryError(_("A search can have at most 1,000 characters. Please shorten it."))
    if terms > MAX_TERMS:
        raise QueryError(_("A search can have at most 50 words. Remove some, or put them in quotes as one phrase."))


def _clauses(terms: list[Term]) -> tuple[tuple[Term, ...], ...]:
    clauses: list[list[Term]] = []
    joined = False
    for index, term in enumerate(terms):
        is_bare_or = term.written in _OR and not (term.quoted or term.negated)
        if is_bare_or and not joined and 0 < index < len(terms) - 1:
            joined = True
            continue
        if joined:
            clauses[-1].append(term)
        else:
            clauses.append([term])
        joined = False
    return tuple(map(tuple, clauses))


def _with_simplified_marked(terms: list[Term]) -> list[Term]:
    telling = [[character for character in term.written if is_simplified(character)] for term in terms]
    # 黄 and 温 are common in Taiwan too, so they say nothing about the other words.
    throughout = any(fold(character) == character for found in telling for character in found)
    return [replace(term, simplified=throughout or bool(found)) for term, found in zip(terms, telling, strict=True)]
