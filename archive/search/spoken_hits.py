"""Tapes found by what is said on them, and the moment at which it is said."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from django.utils.safestring import SafeString

from archive.access import Viewer, captions
from archive.access.availability import permitted_cards
from archive.catalogue.bulk_sql import batched
from archive.catalogue.tree import Tree
from archive.models import Alignment, Card
from archive.models.captions import Cue
from archive.search.page_hits import PAGE_WEIGHT, among_ids, excerpt
from archive.search.query import Pattern
from archive.search.spoken_index import ALIGNMENT_BITS, SPOKEN
from archive.search.text_index import Span, letter_spans, letters, spans

# Words within this many seconds of each other belong together.
_NEAR = 30


class Moment(NamedTuple):
    """`is_needed` is true if the tape has some word of the search nowhere else."""

    seconds: float
    html: SafeString
    is_draft: bool
    is_needed: bool


class SpokenFinder:
    """For one search, over the index's rows. Without `drafts` it searches only a person's captions."""

    def __init__(self, record_ids: np.ndarray, viewer: Viewer, levels: Tree, *, drafts: bool) -> None:
        self._record_ids, self._viewer, self._levels, self._drafts = record_ids, viewer, levels, drafts
        self._found: dict[Pattern, set[int]] = {}
        self._needed: set[int] = set()

    @cached_property
    def _engines(self) -> dict[int, str]:
        """Of the tapes whose captions this search may match."""
        rows = captions.current_captions().filter(**{} if self._drafts else {"engine": ""})
        watchable = permitted_cards(self._viewer, self._levels).filter(pk__in=rows.values("pk"))
        return dict(rows.filter(pk__in=watchable.values("pk")).values_list("pk", "engine"))

    @property
    def only_in_drafts(self) -> np.ndarray:
        """The rows that have some term only in a machine's captions."""
        return among_ids(self._record_ids, np.array([pk for pk in self._needed if self._engines[pk]], np.int32))

    def added_to(self, weights: np.ndarray, pattern: Pattern) -> np.ndarray:
        if pattern not in self._found:
            self._found[pattern] = self._tapes_with(pattern)
        if not self._found[pattern]:
            return weights
        added = among_ids(self._record_ids, np.fromiter(self._found[pattern], np.int32)) & (weights == 0)
        self._needed.update(self._record_ids[added].tolist())
        return weights + added * np.float32(PAGE_WEIGHT)

    def _tapes_with(self, pattern: Pattern) -> set[int]:
        keys = [divmod(key, 1 << ALIGNMENT_BITS) for key in SPOKEN.find(pattern).tolist()]
        keys = [(tape, alignment) for tape, alignment in keys if tape in self._engines]
        found = {tape for tape, alignment in keys if not alignment}
        for ids in batched((alignment for tape, alignment in keys if tape not in found), 500):
            alignments = list(Alignment.objects.filter(pk__in=ids).select_related("scan").defer("passages"))
            rules = captions.text_protections(alignments, self._levels)
            found |= {item.captions_id for item in alignments if item.pk in rules and rules[item.pk].is_open}
        return found

    def moment_in(self, card: Card, patterns: Sequence[Pattern], preferred: Sequence[Span] = ()) -> Moment | None:
        """Where most of the terms are said together, if possible within the `preferred` times."""
        said = [pattern for pattern in dict.fromkeys(patterns) if card.pk in self._found.get(pattern, ())]
        if not said:
            return None
        # What was heard may have given way to the printed wording.
        for printed in (True, False):
            transcript = captions.transcript_for(self._viewer, card, self._levels, printed=printed)
            if transcript and (matches := list(_matches(transcript.cues, said))):
                cues = transcript.cues
                first, last = _best(matches, cues, preferred)
                text = " ".join(" ".join(cue.text for cue in cues[max(first - 1, 0) : last + 2]).split())
                html = excerpt(text, spans(text, said))
                return Moment(cues[first].start, html, transcript.is_draft, card.pk in self._needed)
        return None


def _matches(cues: list[Cue], patterns: Sequence[Pattern]) -> Iterator[tuple[Span, int]]:
    """The first and last cue of each match, with its pattern's index."""
    held = [letters(cue.text) for cue in cues]
    ends, whole = list(accumulate(map(len, held))), "".join(held)
    for number, pattern in enumerate(patterns):
        yield from (
            ((bisect(ends, start), bisect(ends, end - 1)), number) for start, end in letter_spans(whole, pattern)
        )


def _best(matches: list[tuple[Span, int]], cues: list[Cue], preferred: Sequence[Span]) -> Span:
    said: dict[int, set[int]] = defaultdict(set)
    for (first, _last), pattern in matches:
        said[int(cues[first].start // _NEAR)].add(pattern)

    def merit(match: Span) -> tuple[bool, int, int]:
        seconds = cues[match[0]].start
        together = said[int(seconds // _NEAR)] | said[int(seconds // _NEAR) + 1]
        return any(start <= seconds < end for start, end in preferred), len(together), -match[0]

    return max((match for match, _pattern in matches), key=merit)


def marked_cues(cues: list[Cue], patterns: Sequence[Pattern]) -> dict[int, list[Span]]:
    """By the cue's index, where the terms stand in its text. A match may run over several cues."""
    found: dict[int, list[Span]] = {}
    for first, last in sorted({match for match, _pattern in _matches(cues, patterns)}) if patterns else ():
        texts = [cue.text for cue in cues[first : last + 1]]
        marks = spans("\n".join(texts), patterns)
        offsets = accumulate((len(text) + 1 for text in texts), initial=0)
        for number, offset in zip(range(first, last + 1), offsets, strict=False):
            found[number] = sorted({*found.get(number, []), *((start - offset, end - offset) for start, end in marks)})
    return found
