"""Finds the pairs of names that one slip could explain.

Each name is filed under what a slip would leave unchanged, and only names filed together are compared. So the
work grows with the number of names, not with the number of pairs.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from authority.keys import MISSING_CHARACTER, key_parts
from authority.models import EntryKind
from authority.suggestions.likeness import alike_among, shape_likeness, sound_likeness
from authority.suggestions.reasons import Reason

MOST_USES_OF_A_SLIP = 5
# How many times as frequent the other spelling must be: of a slip made a few times, and of one that became a habit.
RARE_RATIO, HABIT_RATIO = 4, 20
FREQUENT = 10
_GAP = "_"
_NUMBERS = re.compile("[0-9一二三四五六七八九十東西南北中]")
_LOCAL = re.compile("..[縣市].{3}")
_BODY = re.compile("政府|公所|公司|大學|[院部廳局處署會]")
# Shorter, or ending otherwise, what is left of a name is only a section that many bodies have.
_OWN_NAME = re.compile(".{2,}[廳局處署會院所場廠館校學司心隊]")
_GOVERNMENT = re.compile("(?<=[省縣市])政府|所屬|^臺灣省|立(?=.{2})")


@dataclass(eq=False, slots=True)
class Candidate:
    """A surviving entry with everything merged into it. No council means any council."""

    id: int
    kind: str
    keys: frozenset[str]
    councils: frozenset[str] = frozenset()
    born: str = ""
    # (fonds code, term code), from records and from terms served.
    terms: frozenset[tuple[str, str]] = frozenset()
    records: int = 0
    # For an agency whose name has a bracket: its keys without that.
    unbracketed: frozenset[str] = frozenset()

    def shares_council(self, other: "Candidate") -> bool:
        return not (self.councils and other.councils) or not self.councils.isdisjoint(other.councils)

    def is_rare_beside(self, other: "Candidate") -> bool:
        is_habit = self.records > MOST_USES_OF_A_SLIP
        # One agency is often named far more than the next, so there only a handful of uses suggests a slip.
        if (is_habit and self.kind == EntryKind.AGENCY) or self.terms.isdisjoint(other.terms):
            return False
        return max(self.records, 1) * (HABIT_RATIO if is_habit else RARE_RATIO) <= other.records


class Pair(NamedTuple):
    """`characters` are the two that differ, where one was put for the other."""

    one: Candidate
    another: Candidate
    reason: Reason
    characters: str = ""


def find_pairs(candidates: Iterable[Candidate]) -> Iterator[Pair]:
    """A pair may come more than once, for different reasons."""
    by_kind: dict[str, list[Candidate]] = defaultdict(list)
    for candidate in candidates:
        by_kind[candidate.kind].append(candidate)
    for kind, group in by_kind.items():
        chinese: dict[str, list[Candidate]] = defaultdict(list)
        romanised: dict[str, list[Candidate]] = defaultdict(list)
        for candidate in group:
            for key in candidate.keys:
                for index, part in zip((chinese, romanised), key_parts(key), strict=True):
                    if len(part) > (1 if index is chinese else 4):
                        index[part].append(candidate)
        found = [_same(chinese, Reason.ROMANISED), _same(romanised, Reason.SAME_ROMANISED), _rearranged(chinese)]
        found.append(_substituted(chinese, agencies=kind == EntryKind.AGENCY))
        if kind == EntryKind.AGENCY:
            found += [_shortened(chinese), _without_parent(chinese), _bracketed(chinese, group)]
        else:
            found += [_rare_beside_frequent(chinese), _misspelt_romanised(romanised)]
        yield from (pair for pairs in found for pair in pairs if pair.one is not pair.another)


Index = dict[str, list[Candidate]]


def _same(index: Index, reason: Reason) -> Iterator[Pair]:
    for group in index.values():
        for one, another in combinations(group, 2) if len(group) > 1 else ():
            if one.keys & another.keys:
                yield Pair(one, another, Reason.SAME)
            elif reason == Reason.SAME_ROMANISED and all(key_parts(key)[0] for key in one.keys | another.keys):
                yield Pair(one, another, reason)
            else:
                yield Pair(one, another, Reason.ROMANISED)


def _across(index: Index, name: str, other: str, reason: Reason, characters: str = "") -> Iterator[Pair]:
    return (Pair(one, another, reason, characters) for one in index[name] for another in index[other])


def _rearranged(index: Index) -> Iterator[Pair]:
    for name in index:
        for at in range(len(name)):
            if (dropped := name[:at] + name[at + 1 :]) in index:
                unknown = MISSING_CHARACTER.match(name[at])
                yield from _across(index, name, dropped, Reason.MISSING if unknown else Reason.DROPPED)
            swapped = name[:at] + name[at + 1 : at + 2] + name[at] + name[at + 2 :]
            if swapped < name and swapped in index:
                yield from _across(index, name, swapped, Reason.SWAPPED)


def _gaps(name: str) -> list[str]:
    return [f"{name[:at]}{_GAP}{name[at + 1 :]}" for at in range(len(name))]


def _substituted(index: Index, *, agencies: bool) -> Iterator[Pair]:
    for name, at, another in _alike_in_one_place(list(index)):
        one, other = name[at], name[:at] + another + name[at + 1 :]
        # 第一科 and 第七科, or 東區 and 南區, are meant to differ.
        if not (agencies and _NUMBERS.match(one) and _NUMBERS.match(another)):
            yield from _across(index, name, other, _likeness(one, another), one + another)


def _alike_in_one_place(names: list[str]) -> Iterator[tuple[str, int, str]]:
    """A name, a place in it, and the like character that an earlier name has there, the rest being the same.

    Sets of characters are bits, so a name costs one `&` however many others share the rest of it.
    """
    # Common characters get the low bits, which keeps most of the numbers short.
    alphabet = [character for character, _ in Counter("".join(names)).most_common()]
    bits = {character: 1 << number for number, character in enumerate(alphabet)}
    alike, at = alike_among(bits), 0
    while names := [name for name in names if len(name) > at]:
        fillers: dict[str, int] = {}
        for name in names:
            rest, character = name[:at] + name[at + 1 :], name[at]
            earlier = fillers.get(rest, 0)
            fillers[rest] = earlier | bits[character]
            matches = earlier & alike[character]
            while matches:
                another = alphabet[matches.bit_length() - 1]
                matches ^= bits[another]
                yield name, at, another
        at += 1


@lru_cache(maxsize=50_000)
def _likeness(one: str, another: str) -> Reason:
    if MISSING_CHARACTER.search(one + another):
        return Reason.MISSING
    shape, sound = shape_likeness(one, another), sound_likeness(one, another)
    if shape and sound:
        return Reason.LOOKS_AND_SOUNDS
    return Reason.LOOKS if shape == 2 else Reason.SOUNDS if sound == 2 else Reason.NEAR


def _rare_beside_frequent(index: Index) -> Iterator[Pair]:
    """A slip need not resemble anything, if the context alone speaks for it."""
    named = [(name, each) for name, group in index.items() if len(name) > 2 for each in group if each.records]
    frequent: dict[tuple[str, tuple[str, str]], list[Candidate]] = defaultdict(list)
    for name, candidate in named:
        for gap, term in product(_gaps(name), candidate.terms) if candidate.records >= FREQUENT else ():
            frequent[gap, term].append(candidate)
    for name, rare in named:
        for gap, term in product(_gaps(name), rare.terms) if rare.records <= MOST_USES_OF_A_SLIP else ():
            others = frequent.get((gap, term), ())
            yield from (Pair(rare, other, Reason.DIFFERS) for other in others if rare.is_rare_beside(other))


def _shortened(index: Index) -> Iterator[Pair]:
    """新竹市警察局 for 新竹市政府警察局, and 教育局 for 臺南市政府教育局."""
    stems: dict[str, list[str]] = defaultdict(list)
    for name in index:
        stems[_GOVERNMENT.sub("", name)].append(name)
        # What follows the government's name, or an ending that still names its county or city.
        endings = {name[at:] for at in range(1, len(name)) if _LOCAL.match(name, at)}
        for ending in (endings | {name.rpartition("政府")[2]}) - {name}:
            if ending in index:
                yield from _across(index, name, ending, Reason.SHORTENED)
    for names in stems.values():
        for name, other in combinations(names, 2):
            yield from _across(index, name, other, Reason.SHORTENED)


def _without_parent(index: Index) -> Iterator[Pair]:
    """水利局 and 臺灣省水利局 for 臺灣省政府建設廳水利局."""
    for name in index:
        ends = [body.end() for body in _BODY.finditer(name, 2) if _OWN_NAME.fullmatch(name, body.end())]
        starts = [0, *ends, *(place.end() for place in re.finditer("[省縣市]", name))]
        for shorter in {name[:start] + name[end:] for end in ends for start in starts if start < end} & index.keys():
            yield from _across(index, name, shorter, Reason.PARENT)


def _bracketed(index: Index, agencies: list[Candidate]) -> Iterator[Pair]:
    """交通局 for 交通局（代理）, and that for 交通局（臨時）."""
    alike: Index = defaultdict(list)
    for agency in agencies:
        for key in agency.unbracketed - {""}:
            yield from (Pair(agency, other, Reason.BRACKET) for other in [*index.get(key, ()), *alike[key]])
            alike[key].append(agency)


def _misspelt_romanised(index: Index) -> Iterator[Pair]:
    """One letter added, dropped or changed, in names that are written in Latin letters alone."""
    near: dict[str, list[str]] = defaultdict(list)
    for name, group in index.items():
        if any(name in candidate.keys for candidate in group):
            for remainder in {name, *(name[:at] + name[at + 1 :] for at in range(len(name)))}:
                near[remainder].append(name)
    for names in near.values():
        for name, other in combinations(names, 2):
            yield from _across(index, name, other, Reason.NEAR)
