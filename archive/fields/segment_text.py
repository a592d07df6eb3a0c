"""影片時間碼 in one cell: `1.余玲雅 00:00:00-00:19:55 2.陳金德、傅文政 00:19:56-00:56:45【主題：水利】`."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from archive.models import Segment
from codetables.notation.dates import parse_date
from codetables.notation.errors import unreadable
from codetables.notation.text import split_names
from codetables.notation.timecodes import format_timecode, parse_timecode

_EXTRAS = {"日期": "date", "主題": "topic", "續": "continues_on"}
_TIME = r"\d{1,2}[:：]\d{1,2}(?:[:：]\d{1,2})?"
_EXTRA = rf"\s*【({'|'.join(_EXTRAS)})[：:]((?:\\.|[^\\】])*)】"
_TIMES = re.compile(rf"({_TIME})\s*[-–—－~～至]\s*({_TIME})((?:{_EXTRA})*)", re.DOTALL)
_NUMBERING = re.compile(r"^[\s；;，,]*(?:\d{1,4}\s*[.．、)）])?")


def format_segment(segment: Segment) -> str:
    text = f"{'、'.join(segment.members)} {format_timecode(segment.start)}-{format_timecode(segment.end)}"
    for label, name in _EXTRAS.items():
        if value := getattr(segment, name):
            escaped = re.sub(r"([\\】])", r"\\\1", value)
            text += f"【{label}：{escaped}】"
    return text


def format_segments(segments: Iterable[Segment]) -> str:
    return "\n".join(f"{number}.{format_segment(segment)}" for number, segment in enumerate(segments, start=1))


def parse_segments(text: str) -> list[Segment]:
    segments, read = [], 0
    for found in _TIMES.finditer(text):
        members = split_names(_NUMBERING.sub("", text[read : found.start()]).rstrip(" ：:"))
        extras = {
            _EXTRAS[label]: re.sub(r"\\(.)", r"\1", value, flags=re.DOTALL)
            for label, value in re.findall(_EXTRA, found[3], flags=re.DOTALL)
        }
        if extras.get("date"):
            extras["date"] = str(parse_date(extras["date"]))
        segments.append(Segment(tuple(members), parse_timecode(found[1]), parse_timecode(found[2]), **extras))
        read = found.end()
    if rest := text[read:].strip(" \t\r\n　；;，,。"):
        raise unreadable(rest, _("segments such as “1.余玲雅 00:00:00-00:19:55”"))
    return segments
