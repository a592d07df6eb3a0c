from collections.abc import Callable

from codetables.models import Table
from codetables.notation import meetings
from codetables.notation.numerals import parse_number

# The open-ended lists, whose codes are the numbers that records and levels hold.
NUMBER_READERS: dict[str, Callable[[str], str]] = {
    Table.TERM: meetings.parse_term,
    Table.SESSION: meetings.parse_session,
    Table.SITTING: meetings.parse_sitting,
    Table.VOLUME: lambda text: f"{meetings.parse_volume(text):02d}",
    Table.ISSUE: lambda text: f"{parse_number(text, '期'):02d}",
    Table.REEL: lambda text: str(parse_number(text, "卷", most=999)),
}
