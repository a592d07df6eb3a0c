"""The one check in front of every file: the table of 使用限制 by kind of visitor."""

from enum import IntEnum
from typing import NamedTuple

from django.http import Http404
from django.utils.translation import gettext as _

from archive import access
from archive.access import Viewer
from archive.access.page_rules import PageRule, page_rules, strictest
from archive.catalogue.spans import Book
from archive.catalogue.tree import Tree
from archive.models import Card, Record, Restriction, Scan
from archive.models.files import TIFF


class Allowance(IntEnum):
    """What a visitor gets of a file, from least to most."""

    HIDDEN = 0
    CLOSED = 1
    APPLY = 2
    VIEW = 3
    DOWNLOAD = 4


class Protection(NamedTuple):
    """Whose file it is, and its 使用限制. `rule` is None where no public record shows the file."""

    fonds_id: int
    rule: str | None

    @property
    def is_open(self) -> bool:
        return self.rule == Restriction.OPEN


class Refused(Exception):
    def __init__(self, allowed: Allowance) -> None:
        super().__init__(notice(allowed))
        self.allowed = allowed


def allowance(viewer: Viewer, protection: Protection) -> Allowance:
    if viewer.is_staff(protection.fonds_id) or protection.is_open:
        return Allowance.DOWNLOAD
    if protection.rule is None:
        return Allowance.HIDDEN
    if protection.rule == Restriction.READERS:
        return Allowance.VIEW if viewer.is_reader else Allowance.APPLY
    return Allowance.VIEW if protection.rule == Restriction.NO_PRINT else Allowance.CLOSED


def authorise(viewer: Viewer, protection: Protection, needed: Allowance) -> Allowance:
    """Every file route calls this before it reads a byte."""
    allowed = allowance(viewer, protection)
    if allowed == Allowance.HIDDEN:
        raise Http404
    if allowed < needed:
        raise Refused(allowed)
    return allowed


def notice(allowed: Allowance) -> str:
    if allowed == Allowance.DOWNLOAD:
        return ""
    if allowed == Allowance.VIEW:
        return _("This material may be viewed on screen, but not downloaded or printed.")
    if allowed == Allowance.APPLY:
        return _("This material is for approved readers only.")
    return _("This material is not open to the public.")


def record_protection(card: Card, rule: str, levels: Tree) -> Protection:
    """For a tape's video and for attachments, which only their own record governs."""
    return Protection(card.fonds_id, rule if access.is_public(card, levels) else None)


def page_protection(scan: Scan, levels: Tree, rule: PageRule | None = None, *, master: bool = False) -> Protection:
    """Of a page's JPG and all that is made from it, or of its master."""
    rule = rule or page_rules(Book.of(scan), [scan.page], levels)[scan.page]
    fonds = levels.fonds(scan.fonds)
    applies = rule.jpg
    if master:
        applies = rule.tiff if scan.master.media_type == TIFF else strictest([rule.tiff, rule.jpg])
    return Protection(fonds.id if fonds else 0, applies if rule.cards else None)


def readable_text(record: Record, viewer: Viewer, levels: Tree, needed: Allowance = Allowance.VIEW) -> str:
    """全文 follows the record's JPG rule. An outlet that hands out a copy needs DOWNLOAD."""
    protection = Protection(levels.place_of(record).fonds.pk, str(record.jpg_restriction))
    return getattr(record, "full_text", "") if allowance(viewer, protection) >= needed else ""
