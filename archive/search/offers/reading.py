from dataclasses import dataclass, replace
from enum import Enum, auto

from django.http import QueryDict

from archive.search.query import Term, quoted

Clauses = tuple[tuple[Term, ...], ...]


class Kind(Enum):
    PHRASING = auto()
    SPELLING = auto()
    CORRECTION = auto()
    FEWER_WORDS = auto()


@dataclass(frozen=True)
class Reading:
    """What one text parameter may have meant: other words, and perhaps filters."""

    parameter: str
    clauses: Clauses
    filters: tuple[tuple[str, str], ...] = ()
    kind: Kind = Kind.PHRASING

    @property
    def text(self) -> str:
        return " ".join(" OR ".join(map(_written, clause)) for clause in self.clauses)

    def applied_to(self, params: QueryDict) -> QueryDict:
        changed = params.copy()
        changed[self.parameter] = self.text
        for name, value in self.filters:
            changed.appendlist(name, value)
        return changed

    def with_words(self, word: Term, words: tuple[str, ...], kind: Kind) -> "Reading":
        """With `words` in the place of `word`. Beside an OR there is room for one only."""
        clauses: list[tuple[Term, ...]] = []
        for clause in self.clauses:
            if clause == (word,):
                clauses += [(Term(text),) for text in words]
            else:
                clauses.append(tuple(Term(words[0]) if term == word and len(words) == 1 else term for term in clause))
        return replace(self, clauses=tuple(clauses), kind=kind)


def is_plain(term: Term) -> bool:
    return not (term.quoted or term.negated)


def _written(term: Term) -> str:
    return "-" * term.negated + (quoted(term.written) if term.quoted else term.written)
