"""A tape's segments as chapters, for the player, WebVTT and IIIF."""

from typing import NamedTuple

from archive.media.subtitles import cue_block
from archive.models import Tape
from codetables.notation.timecodes import format_timecode


class Chapter(NamedTuple):
    """`number` is the segment's place in the record, from 1, as in `#segment-2`."""

    number: int
    start: int
    end: int
    title: str

    @property
    def times(self) -> str:
        return f"{format_timecode(self.start)}–{format_timecode(self.end)}"


def chapters_of(tape: Tape) -> list[Chapter]:
    """In order of time."""
    chapters = []
    for number, segment in enumerate(tape.segment_list, 1):
        title = "：".join(filter(None, ["、".join(segment.members), segment.topic]))
        if segment.start < segment.end:
            chapters.append(Chapter(number, segment.start, segment.end, " ".join(title.split()) or str(number)))
    return sorted(chapters, key=lambda chapter: chapter.start)


def webvtt(chapters: list[Chapter]) -> str:
    cues = [f"segment-{number}\n{cue_block(start, end, title)}" for number, start, end, title in chapters]
    return "\n".join(["WEBVTT\n", *cues])
