"""A case as it stands on the page."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from archive.drafting.finding.geometry import Placed
from archive.drafting.finding.labels import COLONS, Part

_VERTICAL_FORMS = re.compile("[\ufe10-\ufe19\ufe35-\ufe44]")
_NEEDLESS_SPACE = re.compile(r"(?<![!-~]) | (?![!-~])")


@dataclass
class Sitting:
    """What the head of a sitting's minutes says of all its cases."""

    title: str = ""
    date: str = ""
    chair: str = ""


@dataclass
class Entry:
    sitting: Sitting = field(default_factory=Sitting)
    # Each part's value, without its label.
    parts: dict[Part, list[Placed]] = field(default_factory=dict)
    lines: list[Placed] = field(default_factory=list)

    def add(self, part: Part, *pieces: Placed) -> None:
        self.parts.setdefault(part, []).extend(piece for piece in pieces if piece.text)

    def text(self, part: Part) -> str:
        return joined(self.parts.get(part, ()))

    def spaced(self, part: Part) -> str:
        """With a space at each gap and line break, which may be all that parts two names."""
        return " ".join(piece.spelled(gaps=True).strip() for piece in self.parts.get(part, ()))

    @property
    def summary(self) -> str:
        titled = self.parts.keys() & {Part.MEMBER, Part.BODY, Part.DECISION}
        text = self.text(Part.SUMMARY) or (self.text(Part.TITLE) if titled else "")
        return text.lstrip(COLONS + "、，,.．")

    @property
    def is_case(self) -> bool:
        return sum(character.isalpha() for character in self.summary) >= 3

    @property
    def full_text(self) -> str:
        return "\n".join(_upright(line.spelled()).strip() for line in self.lines)

    @property
    def pages(self) -> tuple[int, int]:
        return self.lines[0].page, self.lines[-1].page


def joined(pieces: Iterable[Placed]) -> str:
    """Chinese takes no space at a line break, nor beside a figure."""
    text = ""
    for piece in pieces:
        between_words = re.fullmatch("[A-Za-z]{2}", text[-1:] + piece.text[:1])
        text += (" " if between_words else "") + piece.spelled()
    return _NEEDLESS_SPACE.sub("", _upright(text)).strip()


def _upright(text: str) -> str:
    """The usual marks for those of vertical type: 「 for ﹁."""

    def usual(found: re.Match[str]) -> str:
        mark = unicodedata.normalize("NFKC", found[0])
        return chr(ord(mark) + 0xFEE0) if len(mark) == 1 and mark.isascii() else mark

    return _VERTICAL_FORMS.sub(usual, text)
