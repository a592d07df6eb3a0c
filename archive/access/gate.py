"""The one check in front of every file: the table of 使用限制 by kind of visitor."""

from enum import IntEnum
from typing import NamedTuple

from django.http import Http404
from django.utils.translation import gettext as _

from archive import access
from archive.access import Viewer
from archive.access.grants import watermark_name
from archive.access.masking import is_masked_copy, mask_for
from archive.access.page_rules import PageRule, Share, page_rules, strictest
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

    @property
    def may_apply(self) -> bool:
        """Whether a grant could give more."""
        return self in (Allowance.CLOSED, Allowance.APPLY)


class Protection(NamedTuple):
    """Whose file it is, and its 使用限制. `rule` is None where no public record shows the file.

    A grant can lift some of the `shares` that make up the rule. `what` names the file in the log of such views.
    """

    fonds_id: int
    rule: str | None
    shares: tuple[Share, ...] = ()
    what: str = ""

    @property
    def is_open(self) -> bool:
        return self.rule == Restriction.OPEN


class Refused(Exception):
    def __init__(self, allowed: Allowance, protection: Protection | None = None) -> None:
        super().__init__(notice(allowed))
        self.allowed, self.protection = allowed, protection or Protection(0, None)


def allowance(viewer: Viewer, protection: Protection) -> Allowance:
    allowed = _without_grants(viewer, protection)
    if not (allowed.may_apply and protection.shares and viewer.grants):
        return allowed
    binding = [share.rule for share in protection.shares if not viewer.grants.reach(share.record_id, share.level_id)]
    return _without_grants(viewer, protection._replace(rule=strictest([Restriction.NO_PRINT.value, *binding])))


def _without_grants(viewer: Viewer, protection: Protection) -> Allowance:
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
        raise Refused(allowed, protection)
    note_view(viewer, protection)
    return allowed


def _is_by_grant(viewer: Viewer, protection: Protection) -> bool:
    return _without_grants(viewer, protection) < Allowance.VIEW <= allowance(viewer, protection)


def note_view(viewer: Viewer, protection: Protection) -> None:
    """Logs that a file or its words were shown, if only a grant allowed it."""
    if _is_by_grant(viewer, protection):
        granted = {s.record_id for s in protection.shares if viewer.grants.reach(s.record_id, s.level_id)}
        viewer.grants.note_views(sorted(granted), protection.what)


def reader_mark(viewer: Viewer, protection: Protection) -> str:
    """What the watermark adds to a picture that only a grant allows."""
    reader = viewer.grants.reader
    return watermark_name(reader) if reader and _is_by_grant(viewer, protection) else ""


def notice(allowed: Allowance) -> str:
    if allowed == Allowance.DOWNLOAD:
        return ""
    if allowed == Allowance.VIEW:
        return _("This material may be viewed on screen, but not downloaded or printed.")
    if allowed == Allowance.APPLY:
        return _("This material is for approved readers only.")
    return _("This material is not open to the public.")


def record_protection(card: Card, rule: str, levels: Tree, what: str = "video") -> Protection:
    """For a tape's video and for attachments, which only their own record governs."""
    return Protection(card.fonds_id, rule if access.is_public(card, levels) else None, (Share.of(rule, card),), what)


def page_protection(scan: Scan, levels: Tree, rule: PageRule | None = None, *, master: bool = False) -> Protection:
    """Of a page's JPG and all that is made from it, or of its master."""
    rule = rule or page_rules(Book.of(scan), [scan.page], levels)[scan.page]
    fonds = levels.fonds(scan.fonds)
    applies = rule.jpg
    if master:
        applies = rule.tiff if scan.master.media_type == TIFF else strictest([rule.tiff, rule.jpg])
    if master and scan.frame is not None:  # It holds the book's closed pages too.
        applies = Restriction.CLOSED
    shares = () if master else rule.shares
    return Protection(fonds.id if fonds else 0, applies if rule.cards else None, shares, f"page {scan.page}")


def readable_text(record: Record, viewer: Viewer, levels: Tree, needed: Allowance = Allowance.VIEW) -> str:
    """全文 follows the record's JPG rule. An outlet that hands out a copy needs DOWNLOAD."""
    place, rule = levels.place_of(record), str(record.jpg_restriction)
    protection = Protection(place.fonds.pk, rule, (Share(rule, record.pk or 0, place.level.id),), "text")
    if allowance(viewer, protection) < needed or not (text := getattr(record, "full_text", "")):
        return ""
    note_view(viewer, protection)
    return text if is_masked_copy(record) else mask_for(viewer, record, levels, text)
