"""Turns a recogniser's timed words into cues that a viewer can read, written as in Taiwan."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from opencc import OpenCC

from archive.models.captions import Cue
from codetables.notation.folding_simplified import is_simplified

# Samples a second, as Whisper hears them.
RATE = 16_000
# In characters: a cue ends at a comma once it has the first, and anywhere once it has the second.
_ENOUGH, _MOST = 8, 32
_PAUSE, _LINGER = 0.5, 0.3
_LATIN_MARK = re.compile(r"(?<![0-9A-Za-z])[,?!;:]|[,?!;:](?![ 0-9A-Za-z])")
_FULL_WIDTH = str.maketrans(",?!;:", "，？！；：")
# On noise, Whisper can repeat itself until it runs out of room.
_LOOP = re.compile(r"(\D{1,16}?)\1{3,}")
_NOT_TEXT = re.compile("[\0-\x1f\x7f-\x9f\ufffd]")


class Word(NamedTuple):
    start: float
    end: float
    text: str


def cues_of(words: Iterable[Word], offset: float = 0, names: Sequence[str] = ()) -> list[Cue]:
    """`offset` is added to every time. `names` keep their spelling."""
    cues: list[Cue] = []
    for run in _runs(words):
        text = _LOOP.sub(r"\1\1\1", _NOT_TEXT.sub("", "".join(word.text for word in run))).strip()
        text = traditional(_LATIN_MARK.sub(lambda mark: mark[0].translate(_FULL_WIDTH), text), names)
        if any(map(str.isalnum, text)) and [cue.text for cue in cues[-2:]] != [text, text]:
            start = max(round(offset + run[0].start, 2), cues[-1].start if cues else 0)
            if cues:
                cues[-1] = cues[-1]._replace(end=min(cues[-1].end, start))
            cues.append(Cue(start, max(start, round(offset + run[-1].end + _LINGER, 2)), text))
    return cues


def _runs(words: Iterable[Word]) -> Iterator[list[Word]]:
    run: list[Word] = []
    for word in words:
        text = "".join(earlier.text for earlier in run).strip()
        is_closed = text.endswith(tuple("。？！?!；")) or (text.endswith(tuple("，,、")) and len(text) >= _ENOUGH)
        if run and (is_closed or word.start - run[-1].end > _PAUSE or len(text) >= _MOST):
            yield run
            run = []
        run.append(word)
    if run:
        yield run


def traditional(text: str, names: Sequence[str] = ()) -> str:
    """Only text with a Simplified character is converted, or the 里 of 里長 and the surname 范 would suffer."""
    if not any(map(is_simplified, text)):
        return text
    text = _converter("s2tw").convert(text)
    for name in names:
        text = text.replace(_converter("s2tw").convert(_converter("tw2s").convert(name)), name)
    return text


_converter = cache(OpenCC)
