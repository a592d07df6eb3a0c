"""影片時間碼: the timecoded segments of a tape."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail import blocks

from codetables.notation.dates import parse_date
from codetables.notation.errors import NotationError
from codetables.notation.text import compact, split_names
from codetables.notation.timecodes import format_timecode, parse_timecode


class Segment(NamedTuple):
    """Members are names as written; the tape's own 議員 rows link them to the authority file."""

    members: tuple[str, ...]
    start: int
    end: int
    date: str = ""
    topic: str = ""
    continues_on: str = ""

    @classmethod
    def from_stored(cls, value: dict[str, Any]) -> "Segment":
        return cls(
            tuple(split_names(value.get("members") or "")),
            parse_timecode(value.get("start") or ""),
            parse_timecode(value.get("end") or ""),
            value.get("date") or "",
            value.get("topic") or "",
            value.get("continues_on") or "",
        )

    def stored(self) -> dict[str, str]:
        return self._asdict() | {
            "members": "、".join(self.members),
            "start": format_timecode(self.start),
            "end": format_timecode(self.end),
        }


def segment_problems(segments: Iterable[Segment], length: int | None) -> dict[int, str]:
    """What is wrong, by the segment's index."""
    problems, reached = {}, 0
    for index, segment in sorted(enumerate(segments), key=lambda item: item[1].start):
        if not segment.members:
            problems[index] = gettext("A segment needs at least one member.")
        elif segment.end <= segment.start:
            problems[index] = gettext("A segment must start before it ends.")
        elif segment.start < reached:
            problems[index] = gettext("This segment overlaps the one before it.")
        elif length is not None and segment.end > length:
            problems[index] = gettext("This segment ends after the tape does.")
        reached = max(reached, segment.end)
    return problems


def keyed_timecode(text: str) -> int:
    """At the keyboard the colons may be left out: `1955` is 00:19:55."""
    digits = compact(text).zfill(6)
    bare = len(digits) == 6 and digits.isdecimal()
    return parse_timecode(f"{digits[:2]}:{digits[2:4]}:{digits[4:]}" if bare else text)


def _respelled(value: str, respell: Callable[[str], str]) -> str:
    try:
        return respell(value) if value else value
    except NotationError as error:
        raise ValidationError(str(error)) from None


class TimecodeBlock(blocks.CharBlock):
    def clean(self, value: str) -> str:
        return _respelled(super().clean(value), lambda text: format_timecode(keyed_timecode(text)))


class PartialDateBlock(blocks.CharBlock):
    def clean(self, value: str) -> str:
        return _respelled(super().clean(value), lambda text: str(parse_date(text)))


class SegmentBlock(blocks.StructBlock):
    members = blocks.CharBlock(label=_("Members"))
    start = TimecodeBlock(label=_("Start time"))
    end = TimecodeBlock(label=_("End time"))
    date = PartialDateBlock(label=_("Date"), required=False)
    topic = blocks.CharBlock(label=_("Topic"), required=False)
    continues_on = blocks.CharBlock(label=_("Continues on tape"), required=False)

    class Meta:
        label = _("Segment")
        label_format = "{start} {members}"
        icon = "media"
        form_classname = "entry-segment"
