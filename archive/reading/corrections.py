"""Staff's corrections to a page's lines."""

from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from archive.access import page_text
from archive.access.consent import Consent
from archive.access.file_openings import records_on
from archive.access.page_text import Box, Line, around
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.spans import Book
from archive.catalogue.users import Actor
from archive.models import PageText, Scan
from codetables.locks import write_lock

MAX_LINE = 500


def correct(scan: Scan, changes: Mapping[int, tuple[str, str]], user: Actor) -> None:
    """Takes, by line number, the text that the user saw and the one wanted. An empty one removes the line."""
    with write_lock():
        lines = page_text.staff_lines([scan.pk]).get(scan.pk, [])
        if any(number >= len(lines) or lines[number].text != seen for number, (seen, _new) in changes.items()):
            raise ValidationError(_("The page's text has changed since you opened it. Check it, and save again."))
        if any(len(new) > MAX_LINE or not new.replace("\u3000", " ").isprintable() for _seen, new in changes.values()):
            raise ValidationError(_("A line can have at most 500 characters, and no control characters."))
        records = records_on(Book.of(scan), [scan.page])[scan.page]
        is_masked = page_text.public_lines([scan.pk]).get(scan.pk) != lines
        if is_masked and not Consent(user).may_open(record.path for record in records if record.live):
            raise ValidationError(_("Words on this published page are masked, so only a reviewer may correct it."))
        stored = PageText.objects.get(pk=scan.pk)
        for number, (_seen, new) in changes.items():
            old = lines[number]
            stored.corrections.append(retyped(old, new)._asdict() | {"box": old.box, "over": old.boxes})
        stored.save(update_fields=["corrections"])
        page_text.reindex([scan.pk])
        write_log([LogLine(record, "yishi.correct_text", {"page": scan.page}) for record in records], user)


def retyped(line: Line, text: str) -> Line:
    """Characters that stay keep their boxes, so that none slips from under a mask. New ones share the rest."""
    boxes: list[Box] = []
    for change, start, end, first, last in SequenceMatcher(None, line.text, text, autojunk=False).get_opcodes():
        if end - start == last - first:
            boxes += line.boxes[start:end]
        elif change != "delete":
            boxes += _shared(line.boxes[start:end] or line.boxes[max(0, start - 1) : start + 1], last - first, line)
    return Line(text, tuple(boxes), line.vertical)


def _shared(room: tuple[Box, ...], count: int, line: Line) -> Iterator[Box]:
    x, y, width, height = around(room)
    for n in range(count):
        if line.vertical:
            yield x, y + height * n // count, width, max(1, height // count)
        else:
            yield x + width * n // count, y, max(1, width // count), height
