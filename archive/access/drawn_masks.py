"""Draws masks on pages and lifts them. The caller checks who may; lifting asks the opening rule."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.access import consent, page_text
from archive.access.consent import Opening
from archive.access.file_openings import records_on
from archive.access.opening import note_opened
from archive.catalogue.change_log import log_in_bulk
from archive.catalogue.spans import Book
from archive.catalogue.tree import tree
from archive.catalogue.users import id_of
from archive.models import Fonds, Mask, PageText, Scan
from codetables.locks import write_lock

LOG_ACTION = "yishi.mask_page"
MOST_MASKS = 100


def draw_mask(scan: Scan, x: float = 0, y: float = 0, width: float = 1, height: float = 1) -> Mask:
    """In fractions of the page, by default all of it. What lies beyond its edge is cut off."""
    if not (0 <= x < 1 and 0 <= y < 1 and width > 0 and height > 0):
        raise ValidationError(_("A mask must start on the page, and have a width and a height."))
    sides, user = {"x": x, "y": y, "width": min(width, 1 - x), "height": min(height, 1 - y)}, consent.current().user
    with write_lock():
        if same := scan.masks.filter(**sides).first():
            return same
        if scan.masks.count() >= MOST_MASKS and sides != {"x": 0, "y": 0, "width": 1, "height": 1}:
            raise ValidationError(_("A page takes at most %(most)s masks. Mask it whole.") % {"most": MOST_MASKS})
        mask = Mask.objects.create(scan=scan, created_by_id=id_of(user), **sides)
        page_text.reindex([scan.pk])
        log_in_bulk(_logged_on(scan), LOG_ACTION, user, {"page": scan.page, "where": in_words(mask)})
    return mask


def lift_mask(mask: Mask) -> None:
    with write_lock():
        _open(mask.scan, f"mask {mask.pk}", in_words(mask))
        mask.delete()
        page_text.reindex([mask.scan_id])


def forget_outdated_text(scan: Scan) -> None:
    """Lifts the mask that covers a page whose master was replaced, and which has not been read again."""
    with write_lock():
        _open(scan, f"outdated {scan.pk} {scan.master_id}", _("The whole page"))
        PageText.objects.filter(scan=scan).exclude(master_id=scan.master_id).delete()
        page_text.reindex([scan.pk])


def in_words(mask: Mask) -> str:
    if (mask.x, mask.y, mask.width, mask.height) == (0, 0, 1, 1):
        return _("The whole page")
    percent = {name: f"{round(getattr(mask, name) * 100, 1):g}%" for name in ("x", "y", "width", "height")}
    return _("%(x)s from the left, %(y)s from the top, %(width)s wide, %(height)s high") % percent


def _open(scan: Scan, key: str, where: str) -> None:
    pages, what = _logged_on(scan), _("Mask on page %(page)s (%(where)s)") % {"page": scan.page, "where": where}
    names = (pages[0].pk, getattr(pages[0], "identifier", None) or "", pages[0].title)
    opening = Opening(*names, key, what, _("masked"), _("not masked"))
    if refusal := consent.current().refusal([opening], [_fonds_of(scan).path]):
        raise refusal
    note_opened([(page, [opening]) for page in pages])


def _logged_on(scan: Scan) -> list[Page]:
    """A scan has no history of its own."""
    records = records_on(Book.of(scan), [scan.page])[scan.page]
    return [*sorted(records, key=lambda record: record.pk)] or [_fonds_of(scan)]


def _fonds_of(scan: Scan) -> Fonds:
    return next(fonds for fonds in tree().fonds_pages.values() if fonds.code == scan.fonds)
