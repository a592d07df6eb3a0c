"""Records like a given one: those that share its rarer pairs of characters."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from rapidfuzz import fuzz

from archive import access
from archive.access.masking import PUBLIC, load_shown
from archive.access.relations import related_records
from archive.access.visit import Visit
from archive.models import Card, Kind
from archive.search.criteria import Criteria
from archive.search.finder import Finder
from archive.search.matching import commonness, occurrences_in
from archive.search.query import Term
from archive.search.service import find_for_staff, find_public
from archive.search.zones import Zone, searchable

MOST_SIMILAR = 6
# The throttle that the page and the API share.
SIMILAR_LIMIT = ("similar records", 120, 60)
_ZONES = frozenset({Zone.TITLE, Zone.CONTENT, Zone.SEGMENT})
_LONGEST_TEXT, _MOST_PAIRS, _MOST_COMPARED = 300, 24, 40
# Masked text folds to 〇.
_LETTERS = re.compile(r"[^\W\d_〇]{2,}")
# Both are likenesses, set by judgement. Twins are one case printed twice, so they differ in little but wording.
_LEAST_ALIKE, _LEAST_FOR_TWINS = 0.18, 0.6
_TWIN_KINDS: dict[str, str] = {Kind.GAZETTE: Kind.PROCEEDINGS, Kind.PROCEEDINGS: Kind.GAZETTE}


class Alike(NamedTuple):
    """`likeness` runs from 0 to 1."""

    card: Card
    likeness: float


def similar_records(card: Card, visit: Visit) -> list[Card]:
    """Public records, the most alike first."""
    found = _alike(card, find_public(Criteria(), visit), access.public_cards(visit.levels))
    return [one.card for one in found if one.likeness >= _LEAST_ALIKE][:MOST_SIMILAR]


def suggested_twins(card: Card, visit: Visit) -> list[Card]:
    """For staff of its fonds: the cases of its term that may be the same case in the other publication, if unlinked."""
    if card.kind not in _TWIN_KINDS or not visit.viewer.is_staff(card.fonds_id):
        return []
    criteria = Criteria(kinds=[_TWIN_KINDS[card.kind]], levels=[card.term_id or card.fonds_id])
    found = _alike(card, find_for_staff(criteria, visit), visit.viewer.cards(visit.levels))
    linked = linked_ids(card, visit) if found else set()
    twins = [one for one in found if one.likeness >= _LEAST_FOR_TWINS and one.card.pk not in linked]
    # A motion that is moved again each year has its twin in its own session.
    twins.sort(key=lambda one: one.card.session_id != card.session_id)
    return [one.card for one in twins[:MOST_SIMILAR]]


def linked_ids(card: Card, visit: Visit) -> set[int]:
    """The records that it is related to, in either direction."""
    records = load_shown([card], visit.viewer, visit.levels, full_text=False)
    related = related_records(records, visit.viewer, visit.levels).get(card.pk, [])
    return {other.card.pk for other in related if other.card}


def _alike(card: Card, finder: Finder, cards: QuerySet[Card]) -> list[Alike]:
    return like_text(_texts([card], finder.visit).get(card.pk, ""), finder, cards, but=card.pk)


def like_text(text: str, finder: Finder, cards: QuerySet[Card], *, but: int = 0) -> list[Alike]:
    """The index gives candidates by the weight of the pairs that they share; their whole texts settle the order."""
    index, own = finder.index, searchable(text[:_LONGEST_TEXT])
    among = finder.matches & finder.visible & (index["record_id"] != but)
    population, shared, whole = int(among.sum()), np.zeros(len(index), np.float32), 0.0
    for pair in _rarest_pairs(own, finder) if population else ():
        holders = [rows for _block, _offsets, rows in occurrences_in(index, Term(pair).pattern, _ZONES, among)]
        rows = np.unique(np.concatenate([np.empty(0, np.intp), *holders]))
        weight = math.log(1 + population / max(len(rows), 1))
        shared[rows] += weight
        whole += weight
    rows = np.flatnonzero(shared)
    best = rows[np.lexsort((index["record_id"][rows], index["title_length"][rows], -shared[rows]))[:_MOST_COMPARED]]
    shares = dict(zip(index["record_id"][best].tolist(), (shared[best] / max(whole, 1e-9)).tolist(), strict=True))
    candidates = list(cards.filter(pk__in=shares))
    texts = _texts(candidates, finder.visit)
    found = [Alike(c, (shares[c.pk] + fuzz.ratio(own, texts[c.pk]) / 100) / 2) for c in candidates if c.pk in texts]
    return sorted(found, key=lambda one: (-round(one.likeness, 4), one.card.pk))


def _texts(cards: list[Card], visit: Visit) -> dict[int, str]:
    """What each record is about, masked and folded as the index holds it."""
    records: list[Any] = load_shown(cards, PUBLIC, visit.levels, parts=False, full_text=False) if cards else []
    topics = {record.pk: [segment.topic for segment in getattr(record, "segment_list", ())] for record in records}
    return {r.pk: searchable(" ".join([r.summary, *topics[r.pk]])[:_LONGEST_TEXT]) for r in records}


def _rarest_pairs(text: str, finder: Finder) -> list[str]:
    """Pairs of common characters cost the most to look up, and say the least."""
    pairs = list(dict.fromkeys(run[at : at + 2] for run in _LETTERS.findall(text) for at in range(len(run) - 1)))
    if len(pairs) <= _MOST_PAIRS:
        return pairs
    sizes = commonness(finder.index, set("".join(pairs)))
    return sorted(pairs, key=lambda pair: (sizes[pair[0]] + 1) * (sizes[pair[1]] + 1))[:_MOST_PAIRS]
