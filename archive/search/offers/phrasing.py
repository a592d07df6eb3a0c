"""Reads what the query language takes as plain text: punctuation, operator words, dates, councils and meetings."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from django.http import QueryDict

from archive import access
from archive.access.visit import Visit
from archive.search.criteria import LEVEL_CODES, values_of
from archive.search.offers.reading import Clauses, Reading, is_plain
from archive.search.query import Query, QueryError, Term, parse
from codetables.notation.dates import ROC_OFFSET, parse_date
from codetables.notation.errors import NotationError
from codetables.notation.folding import fold
from codetables.notation.numerals import NUMBER

Filters = list[tuple[str, str]]

_QUOTED = re.compile(r"[「『《〈‘']([^「」『』《》〈〉‘’']+)[」』》〉’']")
# A mark between two digits belongs to the number or the date.
_SEPARATORS = re.compile(r"[、;；。?？!！+＋&＆*＊「」『』《》〈〉()（）\[\]【】]|(?<!\d)[,，:：/／]|[,，:：/／](?!\d)")
_AND = {"and", "且", "與", "和", "及", "跟"}
_OR = {"or", "或", "或是", "或者"}
_NOT = {"not", "非", "不含", "排除"}
_ERA = "(?:中華民國|民國|西元)"
_DATE = re.compile(
    rf"{_ERA}?(?:{NUMBER}年(?:度|{NUMBER}月(?:份|{NUMBER}[日號])?)?|(?<![\d/.-])\d{{2,4}}([/.-])\d\d?\1\d\d?(?![\d/.-]))"
    rf"|^(?:19|20)\d\d(?:[/-]\d\d?)?$|^\d{{2,3}}/\d\d?$|{_ERA}\d{{2,4}}$"
)
_MEETINGS = {
    "term": re.compile(rf"第?{NUMBER}屆"),
    "session": re.compile(rf"第{NUMBER}次(?:定期|臨時)大?會|成立大會"),
}
# No assembly is older, so 「3年」 is a length of time.
_FIRST_YEAR = ROC_OFFSET + 34


def readings(parameter: str, query: Query, params: QueryDict, visit: Visit) -> Iterator[Reading]:
    """Those that differ from the query, the one that reads the most into it first."""
    try:
        tidied = _with_operators(parse(_QUOTED.sub(_as_phrase, query.text)).clauses)
    except QueryError:
        return
    if parameter == "q":
        clauses, filters = _with_filters(tidied, params, visit)
        if filters:
            yield Reading(parameter, clauses, tuple(filters))
    reading = Reading(parameter, tidied)
    if tidied and reading.text != Reading(parameter, query.clauses).text:
        yield reading


def _as_phrase(found: re.Match[str]) -> str:
    words = found[1].strip().replace('"', "")
    return f' "{words}" ' if " " in words else f" {words} "


def _with_operators(clauses: Clauses) -> Clauses:
    read: list[tuple[Term, ...]] = []
    operator = ""
    for clause in (part for whole in clauses for part in _separated(whole)):
        word = fold(clause[0].written) if len(clause) == 1 and is_plain(clause[0]) else ""
        if read and word in _AND | _OR | _NOT:
            operator = word
            continue
        if operator in _OR:
            read[-1] += clause
        else:
            read += [(replace(term, negated=True),) for term in clause] if operator in _NOT else [clause]
        operator = ""
    return tuple(read)


def _separated(clause: tuple[Term, ...]) -> list[tuple[Term, ...]]:
    if len(clause) > 1 or not is_plain(clause[0]):
        return [clause]
    spaced = re.sub(r"[|｜]+|(?<=[^\x00-\x7f])(?:OR|or)(?=[^\x00-\x7f])", " or ", clause[0].written)
    spaced = re.sub(r"(?<=[^\x00-\x7f])(?:AND|and)(?=[^\x00-\x7f])", " ", spaced)
    return [(Term(word),) for word in _SEPARATORS.sub(" ", spaced).split()]


def _with_filters(clauses: Clauses, params: QueryDict, visit: Visit) -> tuple[Clauses, Filters]:
    """Takes out of the words whatever a filter says better, unless the search has that filter already."""
    kept: list[tuple[Term, ...]] = []
    filters: Filters = []
    for clause in clauses:
        if len(clause) > 1 or not is_plain(clause[0]):
            kept.append(clause)
            continue
        text = unicodedata.normalize("NFKC", clause[0].written)
        for take in (_take_council, _take_meeting, _take_date):
            rest, found = take(text, visit)
            if found and not any(values_of(params, name) for name, _value in found):
                text, filters = rest, filters + found
        kept += [(Term(word),) for word in text.split()]
    return tuple(kept), filters


def _take_council(text: str, visit: Visit) -> tuple[str, Filters]:
    folded = fold(text)
    named = [node for node in visit.levels.roots if node.title and fold(node.title) in folded]
    public = [node for node in named if access.level_is_public(node, visit.levels)]
    if not public or len(folded) != len(text):
        return text, []
    title = max((fold(node.title) for node in public), key=len)
    start = folded.index(title)
    return (
        f"{text[:start]} {text[start + len(title) :]}",
        [("fonds", node.code) for node in public if fold(node.title) == title],
    )


def _take_meeting(text: str, visit: Visit) -> tuple[str, Filters]:
    filters = []
    for name, pattern in _MEETINGS.items():
        if found := pattern.search(text):
            try:
                filters.append((name, LEVEL_CODES[name](found[0])))
            except NotationError:
                continue
            text = text.replace(found[0], " ", 1)
    return text, filters


def _take_date(text: str, visit: Visit) -> tuple[str, Filters]:
    if found := _DATE.search(text):
        try:
            date = parse_date(found[0].rstrip("度份"))
        except NotationError:
            return text, []
        if _FIRST_YEAR <= date.year <= access.today().year + 1:
            filters = [("from", date.iso), ("to", date.iso)] if date.month else [("year", date.iso)]
            return text.replace(found[0], " ", 1), filters
    return text, []
