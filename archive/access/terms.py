"""The terms on which one version of a record is seen, and how two versions' terms differ."""

import datetime
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from archive import access
from archive.access.masker import MASK, Masker
from archive.access.masking import masker_at
from archive.catalogue.days import day_number
from archive.catalogue.tree import Node, Place
from archive.models import Kind, Record, Restriction, Secrecy
from archive.models.card import NEVER
from codetables.notation.text import match_key

OPEN, CLOSED = Restriction.OPEN.value, Restriction.CLOSED.value
_SECRECIES, _RESTRICTIONS = Secrecy.values, Restriction.values


class Terms(NamedTuple):
    """Days are `YYYYMMDD` numbers. A level that is withdrawn or private never opens.

    `kept_back` is true of a record that is withdrawn or private, which closes its pages. `masked` has the
    strings that it masks, in order and one on a line.
    """

    secrecy: str = Secrecy.ORDINARY.value
    jpg: str = OPEN
    tiff: str = OPEN
    video: str = OPEN
    opens: int = 0
    closes: int = NEVER
    level_opens: int = 0
    level_closes: int = NEVER
    kept_back: bool = False
    masked: str = ""

    def on_pages(self) -> tuple[str, str]:
        """The JPG and TIFF rules that it puts on its pages today."""
        within = max(self.opens, self.level_opens) <= day_number(access.today()) <= min(self.closes, self.level_closes)
        is_plain = within and self.secrecy == Secrecy.ORDINARY and not self.kept_back
        return (self.jpg, self.tiff) if is_plain else (CLOSED, CLOSED)


class Loosening(NamedTuple):
    """One term before and after, in words. `key` says the same in any language."""

    key: str
    what: str
    before: str
    after: str


def window_of(opens_on: datetime.date | None, closes_on: datetime.date | None) -> tuple[int, int]:
    return day_number(opens_on) if opens_on else 0, day_number(closes_on) if closes_on else NEVER


def terms_of(version: Record, place: Place, *, private: bool = False) -> Terms:
    is_tape, windows = version.kind == Kind.TAPE, [_level_window(node) for node in place.path]
    return Terms(
        str(version.secrecy),
        str(version.jpg_restriction),
        OPEN if is_tape else str(version.tiff_restriction),
        str(version.video_restriction) if is_tape else OPEN,
        *window_of(version.opens_on, version.closes_on),
        max(opens for opens, _closes in windows),
        min(closes for _opens, closes in windows),
        private or (not version.live and version.first_published_at is not None),
        "\n".join(masker_at(version, place).strings),
    )


def terms_of_level(place: Place) -> Terms:
    opens, closes = zip(*map(_level_window, place.path), strict=True)
    return Terms(level_opens=max(opens), level_closes=min(closes))


def _level_window(node: Node) -> tuple[int, int]:
    opens, closes = window_of(node.opens_on, node.closes_on)
    return (opens if (node.live or node.awaits_first_record) and not node.private else NEVER), closes


def strictest(rules: Iterable[str]) -> str:
    return max((rule if rule in _RESTRICTIONS else CLOSED for rule in rules), key=_RESTRICTIONS.index, default=CLOSED)


def strictest_terms(every: list[Terms]) -> Terms:
    if len(every) == 1:
        return every[0]
    secrecy, jpg, tiff, video, opens, closes, level_opens, level_closes, kept_back, masked = zip(*every, strict=True)
    return Terms(
        max(secrecy, key=_SECRECIES.index),
        strictest(jpg),
        strictest(tiff),
        strictest(video),
        max(opens),
        min(closes),
        max(level_opens),
        min(level_closes),
        any(kept_back),
        "\n".join(Masker("\n".join(masked).split("\n")).strings),
    )


def is_looser(rule: str, than: str) -> bool:
    return strictest([rule, than]) != rule


def loosenings(before: Terms, after: Terms) -> Iterator[Loosening]:
    """Values are named as the standards name them, since staff can reword the code tables."""
    if before == after:
        return

    def named(term: str, what: str, spell: Callable[..., object]) -> Loosening:
        old, new = getattr(before, term), getattr(after, term)
        return Loosening(f"{term} {old} {new}", what, str(spell(old)), str(spell(new)))

    if _SECRECIES.index(after.secrecy) < _SECRECIES.index(before.secrecy):
        yield named("secrecy", _("Security level"), lambda value: Secrecy(value).label)
    for term, what in (
        ("jpg", _("JPG use restriction")),
        ("tiff", _("TIFF use restriction")),
        ("video", _("video use restriction")),
    ):
        if is_looser(getattr(after, term), getattr(before, term)):
            yield named(term, what, lambda value: Restriction(value).label)
    today = day_number(access.today())
    for term, what in (("opens", _("Opening date")), ("level_opens", _("Opening date of the level above"))):
        if getattr(before, term) > max(today, getattr(after, term)):
            yield named(term, what, lambda day: _("Not public") if day == NEVER else _spell_day(day))
    for term, what in (("closes", _("Closing date")), ("level_closes", _("Closing date of the level above"))):
        if getattr(after, term) > getattr(before, term):
            yield named(term, what, _spell_day)
    for text in lifted(before.masked, after.masked):
        yield Loosening(f"masked {text}", _("Masked text"), MASK * len(text), text)


def lifted(before: str, after: str) -> list[str]:
    """The strings that were masked and no longer are. Respelling one lifts nothing."""
    kept = set(map(match_key, after.split("\n")))
    return [text for text in before.split("\n") if text and match_key(text) not in kept]


def _spell_day(day: int) -> str:
    return _("(none)") if day in (0, NEVER) else f"{day // 10_000:04d}-{day // 100 % 100:02d}-{day % 100:02d}"
