"""Positions and lengths on a tape, held as whole seconds."""

import re

from django.utils.translation import gettext as _

from codetables.notation.errors import unreadable
from codetables.notation.text import compact


def parse_timecode(text: str) -> int:
    found = re.fullmatch(r"(?:([0-9]{1,2}):)?([0-5]?[0-9]):([0-5][0-9])", compact(text))
    if not found:
        raise unreadable(text, _("a time such as 01:45:28"))
    return int(found[1] or 0) * 3600 + int(found[2]) * 60 + int(found[3])


def format_timecode(seconds: int) -> str:
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
