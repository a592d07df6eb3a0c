"""Other words for those of a query: second spellings, slips put right, and words that were run together."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from archive.search.offers.probe import Probe
from archive.search.offers.reading import Kind, Reading, is_plain
from archive.search.query import Term
from archive.search.zones import searchable
from authority.suggestions.likeness import second_spellings, shape_likeness, sound_likeness
from codetables.notation.folding import fold
from codetables.notation.numerals import chinese_numeral, read_numeral

# With more hits than this, the words are taken to be as they were meant.
_FEW_HITS = 10
# A word in no more records than this may be a slip that a typist made too. Its correction must be this much commoner.
_RARE, _COMMONER = 5, 3
_MOST_WORDS, _LONGEST_WORD, _LONGEST_SPELLING, _MOST_PIECES = 3, 24, 6, 4
_HAN = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]")
_NUMERAL = re.compile("[1-9][0-9]*|[一二三四五六七八九十廿卅][〇零一二三四五六七八九十百千廿卅]*")
_DIGIT_BY_DIGIT = str.maketrans("0123456789", "〇一二三四五六七八九")

# A guess scores the logarithm of its count, plus how likely the slip is. These are set by judgement.
_BY_SOUND = (-6.0, -1.0, 0.0)
_BY_SHAPE = (-6.0, -3.0, -1.0)
_SWAPPED, _EXTRA_CHARACTER, _EACH_PIECE = -1.0, -6.5, -1.5
_UNLIKE = _BY_SOUND[0]
# Guesses this far behind the best are not offered.
_OUT_OF_THE_RUNNING = 5.0


class Guess(NamedTuple):
    score: float
    words: tuple[str, ...]
    count: int  # type: ignore[assignment]


def readings(start: Reading, probe: Probe, hits: int) -> Iterator[Reading]:
    """Best first. `hits` is how many the query has as it was typed."""
    words = [term for clause in start.clauses for term in clause if is_plain(term)]
    words = [word for word in dict.fromkeys(words) if len(word.written) <= _LONGEST_WORD]
    for word in words[:_MOST_WORDS]:
        yield from (start.with_words(word, (text,), Kind.SPELLING) for text in _spellings(_text_of(word), probe))
    if hits <= _FEW_HITS:
        yield from _corrections(start, words, probe, hits)
    if not hits and 1 < len(start.clauses) <= _MOST_WORDS + 1:
        commonest_last = sorted(words, key=lambda word: len(probe.rows(word.pattern)))
        yield from (start.with_words(word, (), Kind.FEWER_WORDS) for word in commonest_last if (word,) in start.clauses)


def _text_of(word: Term) -> str:
    """As typed if it folds character by character, so that an offer keeps the searcher's own 台 or 臺."""
    folded = searchable(word.written)
    return word.written if len(folded) == len(word.written) and not word.written[:1].isspace() else folded


def _spellings(word: str, probe: Probe) -> list[str]:
    """The same word with its numerals in the other script, or a character written in its other way. Commonest first."""
    folded, candidates = searchable(word), []
    numerals = [found for found in _NUMERAL.finditer(folded) if found[0] != folded][:_MOST_WORDS]
    # A long or zero-padded number is a code, which nobody writes in words.
    numerals = [found for found in numerals if len(found[0]) < 6 and not folded[: found.start()].endswith("0")]
    for chosen in [*([found] for found in numerals), numerals][: len(numerals) + (len(numerals) > 1)]:
        for style in (str, chinese_numeral, lambda value: str(value).translate(_DIGIT_BY_DIGIT)):
            text = word
            for found in reversed(chosen):
                if value := read_numeral(found[0]):
                    text = text[: found.start()] + style(value) + text[found.end() :]
            candidates.append(text)
    for place, character in enumerate(folded if 1 < len(folded) <= _LONGEST_SPELLING else ""):
        others = sorted(set(map(fold, second_spellings(character))) - {character})
        pattern = tuple(frozenset(others if at == place else kept) for at, kept in enumerate(folded))
        if others and len(probe.rows(pattern)):
            candidates += [_with(word, place, other) for other in others]
    counts = {text: len(probe.rows(text)) for text in candidates if searchable(text) != folded}
    return sorted(filter(counts.__getitem__, counts), key=lambda text: -counts[text])


def _corrections(start: Reading, words: list[Term], probe: Probe, hits: int) -> Iterator[Reading]:
    counts = {word: len(probe.rows(word.traditional_pattern if word.simplified else word.pattern)) for word in words}
    suspects = sorted(words, key=counts.__getitem__)[:_MOST_WORDS]
    missing = [word for word in suspects if not counts[word]]
    # Every word that is nowhere must be put right. All but one take their best guess.
    for word in missing[1:]:
        for guess in _ranked(_guesses(_text_of(word), probe, probe.everything, 0))[:1]:
            start = start.with_words(word, guess.words, Kind.CORRECTION)
    found = []
    for word in missing[:1] or suspects:
        among = probe.everything
        for other in (clause[0] for clause in start.clauses if len(clause) == 1 and is_plain(clause[0])):
            if other != word and len(rows := probe.rows(other.pattern)):
                among = among & probe.mask(rows)
        found += [(guess, word) for guess in _guesses(_text_of(word), probe, among, counts[word])]
    owners = {guess: word for guess, word in found if guess.count >= hits * _COMMONER}
    yield from (start.with_words(owners[guess], guess.words, Kind.CORRECTION) for guess in _ranked(list(owners)))


def _ranked(guesses: list[Guess]) -> list[Guess]:
    best = max((guess.score for guess in guesses), default=0)
    return sorted((guess for guess in guesses if guess.score > best - _OUT_OF_THE_RUNNING), reverse=True)[:_MOST_WORDS]


def _guesses(word: str, probe: Probe, among: np.ndarray, own_count: int) -> list[Guess]:
    guesses = _splits(word, probe, among)
    if own_count <= _RARE:
        guesses += _slips(word, probe, among, only_likely=bool(own_count))
    if not own_count and not guesses:
        guesses += _split_with_a_slip(word, probe, among)
    return guesses


def _cuts(word: str) -> list[int]:
    """Where it could be cut, leaving two characters on each side and every number and Latin word whole."""
    return [at for at in range(2, len(word) - 1) if not (word[at - 1 : at + 1].isascii() or word[at].isspace())]


def _splits(word: str, probe: Probe, among: np.ndarray) -> list[Guess]:
    """Into the fewest pieces that some record holds together."""

    def pieces(rest: str, number: int, within: np.ndarray) -> Iterator[tuple[tuple[str, ...], int]]:
        if number == 1:
            if count := len(probe.rows(rest, within)):
                yield (rest,), count
            return
        for at in _cuts(rest):
            if not len(rows := probe.rows(rest[:at], within)):
                break
            yield from (((rest[:at], *tail), count) for tail, count in pieces(rest[at:], number - 1, probe.mask(rows)))

    for number in range(2, _MOST_PIECES + 1):
        if found := list(pieces(word, number, among)):
            return [Guess(math.log(count) + _EACH_PIECE * (number - 2), words, count) for words, count in found]
    return []


def _slips(word: str, probe: Probe, among: np.ndarray, *, only_likely: bool) -> list[Guess]:
    """One wrong character, two that changed places, or one too many."""
    folded, guesses = searchable(word), []
    places = [at for at, character in enumerate(folded) if _HAN.match(character)] if 1 < len(word) <= 12 else []
    # One character of two says too little about which word was meant.
    any_will_do = len(word) > 2 and not only_likely
    for place in places:
        for other, count in probe.fillers(folded, place, among).items():
            if other != folded[place] and _HAN.match(other):
                odds = _odds(word[place], other)
                if odds > _UNLIKE or any_will_do:
                    guesses.append(Guess(math.log(count) + odds, (_with(word, place, other),), count))
    others = {word[:at] + word[at + 1] + word[at] + word[at + 2 :]: _SWAPPED for at in places if at + 1 in places}
    if any_will_do and len(word) > 3:
        others |= {_with(word, at, ""): _EXTRA_CHARACTER for at in places}
    for text, odds in others.items():
        if text != word and (count := len(probe.rows(text, among))):
            guesses.append(Guess(math.log(count) + odds, (text,), count))
    return guesses


def _odds(typed: str, meant: str) -> float:
    by_sound, by_shape = _BY_SOUND[sound_likeness(typed, meant)], _BY_SHAPE[shape_likeness(typed, meant)]
    return max(by_sound, by_shape) + (min(by_sound, by_shape) > _UNLIKE)


def _split_with_a_slip(word: str, probe: Probe, among: np.ndarray) -> list[Guess]:
    """Two words run together, of which the longest that is found is right and the other is not."""
    heads = [(word[:at], word[at:], 1) for at in reversed(_cuts(word))]
    tails = [(word[at:], word[:at], -1) for at in _cuts(word)]
    guesses = []
    for sides in (heads, tails):
        for right, wrong, order in sides:
            if len(rows := probe.rows(right, among)):
                within = probe.mask(rows)
                mended = [Guess(0, (text,), len(probe.rows(text, within))) for text in _spellings(wrong, probe)]
                mended += _slips(wrong, probe, within, only_likely=True)
                guesses += [one._replace(words=(right, *one.words)[::order]) for one in mended if one.count]
                break
    return guesses


def _with(word: str, place: int, character: str) -> str:
    return word[:place] + character + word[place + 1 :]
