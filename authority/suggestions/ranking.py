"""Weighs how two names differ against the context in which they appear."""

import math
from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

from authority.models import EntryKind
from authority.models.checks import dates_conflict
from authority.suggestions.pairing import Candidate, Pair, find_pairs
from authority.suggestions.reasons import Reason

# Points are log odds: 0 is an even chance, and the score is the chance. They are set by judgement.
_POINTS = {
    Reason.ROMANISED: 2.5,
    Reason.MISSING: 1.8,
    Reason.SAME: 1.5,
    Reason.SAME_ROMANISED: 1.2,
    Reason.LOOKS_AND_SOUNDS: 0.0,
    Reason.SHORTENED: 0.0,
    Reason.BRACKET: 0.0,
    Reason.PARENT: -0.1,
    Reason.LOOKS: -0.3,
    Reason.SWAPPED: -0.4,
    Reason.SOUNDS: -0.5,
    Reason.DROPPED: -0.7,
    Reason.NEAR: -1.3,
    Reason.DIFFERS: -2.6,
    Reason.RARE: 2.2,
    Reason.SAME_TERM: 0.6,
    Reason.SAME_BIRTH: 1.5,
    Reason.ODD_CHARACTER: 0.7,
    Reason.OTHER_COUNCIL: -1.3,
}
_LEAST_POINTS = -0.95
# Many people share two characters of a name, so a two-character name proves little.
_SHORT_NAME = -0.8
_TRUSTED_WHEN_SHORT = (Reason.SAME, Reason.ROMANISED, Reason.SAME_ROMANISED)


class Likely(NamedTuple):
    """`first_id` is the entry with more records."""

    first_id: int
    second_id: int
    score: float
    reasons: list[str]


def rank(
    candidates: Collection[Candidate], known_apart: Callable[[Candidate, Candidate], bool] = lambda *pair: False
) -> list[Likely]:
    """Best first. `known_apart` is asked last and only of pairs that would be suggested, since it may be slow."""
    characters = Counter("".join(key for candidate in candidates for key in candidate.keys))
    best: dict[tuple[int, int], tuple[float, list[Reason], Candidate, Candidate]] = {}
    for pair in find_pairs(candidates):
        points, reasons = _weigh(pair, characters)
        if points >= _LEAST_POINTS:
            first, second = sorted((pair.one, pair.another), key=lambda each: (-each.records, each.id))
            if points > best.get((first.id, second.id), (-math.inf,))[0]:
                best[first.id, second.id] = points, reasons, first, second
    ranked = [
        Likely(first.id, second.id, round(1 / (1 + math.exp(-points)), 3), [reason.value for reason in reasons])
        for points, reasons, first, second in best.values()
        if not known_apart(first, second)
    ]
    return sorted(ranked, key=lambda likely: (-likely.score, likely.first_id, likely.second_id))


def _weigh(pair: Pair, characters: Counter[str]) -> tuple[float, list[Reason]]:
    one, another, reasons = pair.one, pair.another, [pair.reason]
    if one.born and dates_conflict(one.born, another.born):
        return -math.inf, reasons
    if not one.shares_council(another):
        if one.kind == EntryKind.AGENCY and not (pair.reason == Reason.SAME and _is_one_of_a_kind(one)):
            return -math.inf, reasons
        reasons.append(Reason.OTHER_COUNCIL)
    elif one.is_rare_beside(another) or another.is_rare_beside(one):
        reasons.append(Reason.RARE)
    elif not one.terms.isdisjoint(another.terms):
        reasons.append(Reason.SAME_TERM)
    if one.born and another.born:
        reasons.append(Reason.SAME_BIRTH)
    if pair.characters and pair.reason != Reason.MISSING:
        rarer, commoner = sorted(characters[character] for character in pair.characters)
        if rarer <= 2 and commoner >= 5 * rarer:
            reasons.append(Reason.ODD_CHARACTER)
    points = sum(_POINTS[reason] for reason in reasons)
    if pair.reason not in _TRUSTED_WHEN_SHORT and min(map(len, (*one.keys, *another.keys))) < 3:
        points += _SHORT_NAME
    if Reason.RARE in reasons:
        # Among equals, the wider the gap in use, the likelier the slip.
        fewer, more = sorted((one.records, another.records))
        points += math.log10(more / max(fewer, 1)) / 10
    return points, reasons


def _is_one_of_a_kind(agency: Candidate) -> bool:
    """Every county has its 教育局, but there is one 行政院 and one 臺灣省政府."""
    return any(mark in key for key in agency.keys for mark in ("省", "縣", "市", "院", "部", "國立", "公司", "大學"))
