"""Finds the sentences of a printed text in a tape's cues. They are compared by sound, since that is what is misheard.

The closest matches are placed first, and no heard syllable serves twice, so a sentence that merely resembles a spoken
one gets no time. Order is not assumed: a record may rearrange what was said.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from archive.models.captions import Cue, Passage, Rewording
from authority.suggestions.likeness import sounds_of

# These are set by judgement. A shorter sentence, such as 謝謝主席, is placed only next to its neighbour.
_LEAST_ALIKE, _SHORTEST_ALONE, _LONGEST = 0.7, 8, 40
# Syllables that may be heard between two printed neighbours, and beyond where a sentence is expected.
_BETWEEN, _SLACK = 6, 4
_ANCHOR, _COMMON, _TRIED = 2, 200, 4
_SENTENCE = re.compile(r"[^。！？；：!?;:\r\n]+[。！？；：!?;:]*[」』）)]*")
_CLAUSE = re.compile(r"[^，,]+[，,]*")
_TRAILING_MARKS = re.compile(r"[\W_]*")


class _Sentence(NamedTuple):
    """`places` are the offsets of its letters in the text."""

    start: int
    end: int
    places: list[int]
    sounds: str


class _Match(NamedTuple):
    """The heard syllables from `start` to `end`."""

    likeness: float
    start: int
    end: int


class Heard:
    def __init__(self, cues: list[Cue]) -> None:
        self._cues = cues
        self._places = [(n, at) for n, cue in enumerate(cues) for at, sign in enumerate(cue.text) if sign.isalnum()]
        self._sounds = sounds_of("".join(cues[number].text[at] for number, at in self._places))
        self._anchors: dict[str, list[int]] = defaultdict(list)
        for at in range(len(self._sounds) - _ANCHOR + 1):
            self._anchors[self._sounds[at : at + _ANCHOR]].append(at)

    def passages_of(self, text: str) -> list[Passage]:
        sentences = list(_sentences(text))
        found = [
            (match, number)
            for number, sentence in enumerate(sentences)
            if len(sentence.sounds) >= _SHORTEST_ALONE
            for match in self._candidates(sentence.sounds)
        ]
        placed: dict[int, _Match] = {}
        taken = bytearray(len(self._sounds))

        def place(number: int, match: _Match | None) -> None:
            if match and number not in placed:
                # Neighbours may both claim a syllable at their border.
                free = [at for at in range(match.start, match.end) if not taken[at]]
                if free and len(free) == free[-1] + 1 - free[0] >= match.end - match.start - 2:
                    placed[number] = match._replace(start=free[0], end=free[-1] + 1)
                    taken[free[0] : free[-1] + 1] = b"\1" * len(free)

        for match, number in sorted(found, key=lambda item: (-item[0].likeness, item[1], item[0].start)):
            place(number, match)
        for number, sentence in enumerate(sentences):
            if number not in placed and (before := placed.get(number - 1)):
                place(number, self._within(sentence.sounds, before.end, before.end + len(sentence.sounds) + _BETWEEN))
        for number, sentence in reversed(list(enumerate(sentences))):
            if number not in placed and (after := placed.get(number + 1)):
                place(number, self._within(sentence.sounds, after.start - len(sentence.sounds) - _BETWEEN, after.start))
        return [self._passage(text, sentences[number], placed[number]) for number in sorted(placed)]

    def _candidates(self, sounds: str) -> set[_Match]:
        """Pairs of syllables vote for where the sentence starts."""
        votes: Counter[int] = Counter()
        for offset in range(len(sounds) - _ANCHOR + 1):
            if len(places := self._anchors.get(sounds[offset : offset + _ANCHOR], [])) <= _COMMON:
                votes.update(at - offset for at in places)
        starts = [start for start, count in votes.most_common(_TRIED) if count >= max(2, len(sounds) // 6)]
        return set(filter(None, (self._within(sounds, at - _SLACK, at + len(sounds) + _SLACK) for at in starts)))

    def _within(self, sounds: str, start: int, end: int) -> _Match | None:
        """The closest stretch between those places, if it is close enough."""
        start, end, length = max(start, 0), min(end, len(self._sounds)), len(sounds)
        stretches = (
            (first, last)
            for first in range(start, min(start + 2 * _SLACK + 1, end))
            for last in range(max(first + 1, end - 2 * _SLACK), end + 1)
        )
        ranked = ((Levenshtein.distance(sounds, self._sounds[a:b]), abs(b - a - length), a, b) for a, b in stretches)
        errors, _unevenness, first, last = min(ranked, default=(length, 0, 0, 0))
        likeness = 1 - errors / length
        return _Match(likeness, first, last) if likeness >= _LEAST_ALIKE else None

    def _passage(self, text: str, sentence: _Sentence, match: _Match) -> Passage:
        # For each heard syllable, the printed letter that it starts at.
        printed = [0] * (match.end - match.start)
        for edit in Levenshtein.opcodes(self._sounds[match.start : match.end], sentence.sounds):
            for at in range(edit.src_start, edit.src_end):
                printed[at] = min(edit.dest_start + at - edit.src_start, edit.dest_end)
        offsets = [*sentence.places, sentence.end]
        runs = [list(run) for _cue, run in groupby(range(match.start, match.end), lambda at: self._places[at][0])]
        cuts = [sentence.start, *(offsets[printed[run[0] - match.start]] for run in runs[1:]), sentence.end]
        rewordings = []
        for run, cut, next_cut in zip(runs, cuts, cuts[1:], strict=False):
            (number, start), (_number, last) = self._places[run[0]], self._places[run[-1]]
            marks = _TRAILING_MARKS.match(self._cues[number].text, last + 1)
            rewordings.append(Rewording(number, start, marks.end() if marks else last + 1, text[cut:next_cut].strip()))
        cue = self._cues[rewordings[0].cue]
        seconds = cue.start + (cue.end - cue.start) * rewordings[0].start / len(cue.text)
        return Passage(sentence.start, round(seconds, 2), tuple(rewordings))


def _sentences(text: str) -> Iterator[_Sentence]:
    for start, end in _pieces(text):
        start += len(text[start:end]) - len(text[start:end].lstrip())
        places = [at for at in range(start, end) if text[at].isalnum()]
        if len(places) > 1:
            yield _Sentence(start, end, places, sounds_of("".join(text[at] for at in places)))


def _pieces(text: str) -> Iterator[tuple[int, int]]:
    """A long sentence is cut at its commas, or evenly where OCR has dropped them."""
    for sentence in _SENTENCE.finditer(text):
        for piece in [sentence] if len(sentence[0]) <= _LONGEST else _CLAUSE.finditer(text, *sentence.span()):
            start, length = piece.start(), len(piece[0])
            count = 1 if length <= _LONGEST else round(length / (_LONGEST / 2))
            yield from ((start + length * n // count, start + length * (n + 1) // count) for n in range(count))
