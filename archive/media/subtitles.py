"""SubRip and WebVTT: both are read, and WebVTT is written."""

import html
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from django.utils.translation import gettext as _

from archive.media import formats
from archive.media.formats import MediaError
from archive.models.captions import Cue
from archive.spreadsheets.readers.encodings import ERRORS, as_on_windows, text_encoding
from archive.spreadsheets.sheet import UnreadableFile
from codetables.notation.timecodes import format_timecode

SUFFIXES = (".srt", ".vtt")
MEDIA_TYPE = "text/vtt; charset=utf-8"
MAX_BYTES = 5 * formats.MEGABYTE
MAX_CUE_LENGTH = 1_000
_MOST_PROBLEMS = 5

_TIME = re.compile(r"(?:([0-9]{1,2}):)?([0-5]?[0-9]):([0-5]?[0-9])(?:[.,]([0-9]{1,3}))?")
_TIMING = re.compile(r"(\S+?)\s*-->\s*(\S+)(?:\s+\w+:\S+)*")
# Also takes in a timing with a slip in it, which would otherwise pass for words of the cue before.
_LIKE_A_TIMING = re.compile(r"[\d:.,]*\s*-->.*|\S*\d\s*-->.*|\d+:\d+:\d+[.,:]\d+(\W+\d+:[\d:.,]*\W*|\W*)")
_ASIDE = re.compile(r"(NOTE|STYLE|REGION)(\s.*)?")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]*)>")
_VTT_MARKUP = re.compile(r"<rt>[^<]*|</?(?:[biucv]|lang|ruby|rt|font)(?:[.\s][^<>]*)?>|<[\d:.]+>")
_SRT_MARKUP = re.compile(r"</?(?:[bius]|font)(?:\s[^<>]*)?>|\{\\[^{}]*\}", re.IGNORECASE)
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ufffd]")


def read_subtitles(path: Path) -> list[Cue]:
    """In the encodings that spreadsheets are read in. Raises MediaError."""
    formats.check_size(path.stat().st_size, MAX_BYTES)
    try:
        encoding = text_encoding(path)
    except UnreadableFile as error:
        raise MediaError(str(error)) from None
    return parse(as_on_windows(path.read_bytes().decode(encoding, ERRORS), encoding))


def parse(text: str) -> list[Cue]:
    """The cues in order of time, as plain text. The header tells WebVTT from SubRip, whatever the file is called."""
    lines = [line.strip() for line in re.split(r"\r*\n|\r", text.replace("\ufeff", "").rstrip("\x1a"))]
    is_vtt = next(filter(None, lines), "").startswith("WEBVTT")
    problems = {n: _("it holds a character that is not text.") for n, line in enumerate(lines) if _CONTROL.search(line)}
    cues = []
    for number, timing, words in _blocks(lines, is_vtt):
        try:
            cues.append(_cue(timing, "\n".join(words), is_vtt))
        except MediaError as error:
            problems.setdefault(number, str(error))
    if problems:
        line = _("Line %(line)s: %(problem)s")
        listed = [line % {"line": n + 1, "problem": problems[n]} for n in sorted(problems)[:_MOST_PROBLEMS]]
        raise MediaError(" ".join(listed + ["…"] * (len(problems) > _MOST_PROBLEMS)))
    if not (cues := [cue for cue in cues if cue.text]):
        raise MediaError(_("The file has no cues."))
    return sorted(cues, key=lambda cue: cue.start)


def _blocks(lines: list[str], is_vtt: bool) -> Iterator[tuple[int, str, list[str]]]:
    """Each cue's line index, timing and lines of words. Words that belong to no cue come with an empty timing."""
    timings = [unicodedata.normalize("NFKC", line) for line in lines]
    timings = [line if _LIKE_A_TIMING.fullmatch(line[:200]) else "" for line in timings] + [""]

    def is_label(at: int) -> bool:
        """A cue's number or name, even where the blank line before it is missing."""
        return bool(timings[at + 1]) and (lines[at].isdecimal() or (is_vtt and not lines[at - 1]))

    first, at = next((n for n, line in enumerate(lines) if line), 0), 0
    while at < len(lines):
        start, at = at, at + 1
        if not lines[start] or (not timings[start] and is_label(start)):
            continue
        while at < len(lines) and lines[at] and not timings[at] and not is_label(at):
            at += 1
        if timings[start] or not (is_vtt and (start == first or _ASIDE.fullmatch(lines[start]))):
            yield start, timings[start], lines[start + 1 : at]


def _cue(timing: str, words: str, is_vtt: bool) -> Cue:
    if not (times := _TIMING.fullmatch(timing)):
        raise MediaError(_("a cue must start with its times, such as 00:01:02,500 --> 00:01:05,000."))
    words = html.unescape(_VTT_MARKUP.sub("", _VOICE.sub(r"\1：", words))) if is_vtt else _SRT_MARKUP.sub("", words)
    return checked(Cue(parse_time(times[1]), parse_time(times[2]), words))


def parse_time(text: str) -> float:
    if not (found := _TIME.fullmatch(unicodedata.normalize("NFKC", text).strip())):
        raise MediaError(_("“%(text)s” is not a time such as 00:01:02.500.") % {"text": text[:40]})
    hours, minutes, seconds, fraction = found.groups("0")
    return round(int(hours) * 3600 + int(minutes) * 60 + int(seconds) + float(f"0.{fraction}"), 3)


def checked(cue: Cue) -> Cue:
    """Without blank lines, which would end it in a file."""
    text = "\n".join(filter(None, map(str.strip, cue.text.splitlines())))
    if cue.end < cue.start:
        raise MediaError(_("the cue ends before it starts."))
    if len(text) > MAX_CUE_LENGTH:
        raise MediaError(_("a cue can have at most %(limit)s characters.") % {"limit": f"{MAX_CUE_LENGTH:,}"})
    if _CONTROL.search(text):
        raise MediaError(_("it holds a character that is not text."))
    return cue._replace(text=text)


def format_time(seconds: float) -> str:
    whole, thousandths = divmod(round(seconds * 1000), 1000)
    return f"{format_timecode(whole)}.{thousandths:03d}"


def cue_block(start: float, end: float, text: str) -> str:
    return f"{format_time(start)} --> {format_time(end)}\n{html.escape(text, quote=False)}\n"


def as_webvtt(cues: Iterable[Cue], note: str = "") -> str:
    blocks = [cue_block(cue.start, cue.end, cue.text) for cue in cues if cue.text]
    return "\n".join(["WEBVTT\n", *[f"NOTE {note}\n"] * bool(note), *blocks])
