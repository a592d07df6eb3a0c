"""Long texts under integer keys, in the database's own full-text index of character pairs.

Only letters and digits are held, so a match runs across line breaks and ignores punctuation. The index proposes;
where it could be inexact the letters themselves are compared, so SQLite and PostgreSQL give the same answer.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
from django.db import connection

from archive.catalogue.raw_queries import rows
from archive.search.query import Pattern
from archive.search.storage import id_list
from codetables.notation.folding import FOLDING_VERSION, fold, folded_with_sources

# Raise the number when the texts change what they hold; setup then rebuilds the index.
VERSION = f"1-{FOLDING_VERSION}"
_VERSION_KEY = 0
_NO_LETTERS = re.compile(r"[\W_]+")
# Enough pairs to leave few candidates, however long the phrase.
_MOST_PAIRS = 12

Span = tuple[int, int]


def letters(text: str) -> str:
    return _NO_LETTERS.sub("", fold(text))


def spans(text: str, patterns: Iterable[Pattern]) -> list[Span]:
    """Where the patterns stand in the text as written, in order, with those that overlap joined."""
    if not (expressions := {_expression(steps) for pattern in patterns if (steps := _steps(pattern))}):
        return []
    folded, sources = folded_with_sources(text)
    sources = [source for character, source in zip(folded, sources, strict=True) if character.isalnum()]
    held, joined = _NO_LETTERS.sub("", folded), list[Span]()
    for first, last in sorted(match.span() for expression in expressions for match in re.finditer(expression, held)):
        start, end = sources[first][0], sources[last - 1][1]
        if joined and start < joined[-1][1]:
            start, end = joined[-1][0], max(joined.pop()[1], end)
        joined.append((start, end))
    return joined


def letter_spans(held: str, pattern: Pattern) -> list[Span]:
    """Where a pattern stands in what `letters` gave."""
    return [match.span() for match in re.finditer(_expression(steps), held)] if (steps := _steps(pattern)) else []


def _steps(pattern: Pattern) -> list[str]:
    """For each letter of the term, the letters that may stand there."""
    return [step for choices in pattern if (step := _NO_LETTERS.sub("", "".join(sorted(choices))))]


def _expression(steps: list[str]) -> str:
    """The same in a regular expression and in GLOB."""
    return "".join(f"[{step}]" for step in steps)


def _pairs(text: str) -> list[str]:
    """The last letter stands alone, so that every letter starts a token."""
    return [text[start : start + 2] for start in range(len(text))]


class TextIndex:
    """A migration makes its tables; see 0014_whole_books. Write to it under the write lock."""

    def __init__(self, table: str) -> None:
        self._table, self._fts = table, f"{table}_fts"

    def put(self, texts: Mapping[int, str]) -> None:
        """An empty text removes its key."""
        old = self.held(texts)
        new = {key: held for key, text in texts.items() if (held := letters(text)) != old.get(key, "")}
        gone, added = [key for key in new if key in old], [(key, held) for key, held in new.items() if held]
        with connection.cursor() as cursor:
            cursor.executemany(f"DELETE FROM {self._table} WHERE id = %s", [[key] for key in gone])
            if connection.vendor == "postgresql":
                insert = f"INSERT INTO {self._table} VALUES (%s, %s, array_to_tsvector(string_to_array(%s, ' ')))"
                cursor.executemany(insert, [(key, held, " ".join(set(_pairs(held)))) for key, held in added])
                return
            cursor.executemany(f"INSERT INTO {self._table} VALUES (%s, %s)", added)
            # FTS5 keeps no copy, so it has to be told what to forget.
            forget = f"INSERT INTO {self._fts} ({self._fts}, rowid, pairs) VALUES ('delete', %s, %s)"
            cursor.executemany(forget, [(key, " ".join(_pairs(old[key]))) for key in gone])
            insert = f"INSERT INTO {self._fts} (rowid, pairs) VALUES (%s, %s)"
            cursor.executemany(insert, [(key, " ".join(_pairs(held))) for key, held in added])

    def held(self, keys: Iterable[int]) -> dict[int, str]:
        listed = id_list(keys)
        return dict(rows(f"SELECT id, letters FROM {self._table} WHERE id IN ({listed.sql})", *listed.params))

    def keys(self, between: Span) -> list[int]:
        return [key for (key,) in rows(f"SELECT id FROM {self._table} WHERE id BETWEEN %s AND %s", *between)]

    def find(self, pattern: Pattern, between: Span = (1, 2**62)) -> np.ndarray:
        """The keys, within those bounds, whose texts hold the pattern. `spans` says where."""
        if not (steps := _steps(pattern)):
            return np.empty(0, np.int64)
        ask = self._ask_postgresql if connection.vendor == "postgresql" else self._ask_sqlite
        # As one string, since a common word is on most pages and a row for each would cost ten times as much.
        return np.fromstring(ask(steps, between) or "", np.int64, sep=",")

    def _ask_sqlite(self, steps: list[str], between: Span) -> str | None:
        source, check = self._fts, []
        if len(steps) == 1:
            query = " OR ".join(f'"{letter}"*' for letter in steps[0])
        elif all(len(step) == 1 for step in steps):
            query = '"{}"'.format(" ".join(_pairs("".join(steps))[:-1]))
        else:
            query = " AND ".join('("{}")'.format('" OR "'.join(some)) for some in _choices(steps))
            source += f" CROSS JOIN {self._table} t ON t.id = {self._fts}.rowid AND t.letters GLOB %s"
            check = [f"*{_expression(steps)}*"]
        where = f"{self._fts} MATCH %s AND {self._fts}.rowid BETWEEN %s AND %s"
        listing = f"SELECT group_concat({self._fts}.rowid) FROM {source} WHERE {where}"
        return rows(listing, *check, query, *between)[0][0]

    def _ask_postgresql(self, steps: list[str], between: Span) -> str | None:
        if len(steps) == 1:
            query = " | ".join(f"'{letter}':*" for letter in steps[0])
        else:
            query = " & ".join("('{}')".format("' | '".join(some)) for some in _choices(steps))
        where, values = "pairs @@ %s::tsquery AND id BETWEEN %s AND %s", [query, *between]
        if len(steps) > 2:
            where, values = f"{where} AND letters ~ %s", [*values, _expression(steps)]
        return rows(f"SELECT string_agg(id::text, ',') FROM {self._table} WHERE {where}", *values)[0][0]

    def clear(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {self._table}")
            if connection.vendor == "sqlite":
                cursor.execute(f"INSERT INTO {self._fts} ({self._fts}) VALUES ('delete-all')")

    def mark_complete(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"INSERT INTO {self._table} (id, letters) VALUES (%s, %s)", [_VERSION_KEY, VERSION])

    def is_current(self) -> bool:
        """False after a restore, an interrupted rebuild, or an upgrade that changed the folding."""
        return self.held([_VERSION_KEY]) == {_VERSION_KEY: VERSION}


def _choices(steps: list[str]) -> list[list[str]]:
    return [[a + b for a in first for b in second] for first, second in pairwise(steps[: _MOST_PAIRS + 1])]
