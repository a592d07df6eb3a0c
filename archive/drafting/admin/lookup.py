"""A desk's address names one of the book's pages, so it still holds after the book is refiled."""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils.http import urlencode

from archive.access import Viewer
from archive.access.rights import Rights
from archive.catalogue.tree import tree
from archive.models import Scan


def staff_scan(request: HttpRequest, pk: int, action: str = "add") -> Scan:
    """To anyone but the staff of its fonds, the page does not exist."""
    scan, levels = Scan.objects.filter(pk=pk).first(), tree()
    fonds = levels.fonds(scan.fonds) if scan else None
    if not (scan and fonds and Viewer.of(request.user, levels).is_staff(fonds.id)):
        raise Http404
    if not Rights(request.user).allow(action, levels.fonds_pages[fonds.id]):
        raise PermissionDenied
    return scan


def desk_url(scan_id: int, **query: int | str | None) -> str:
    given = urlencode({name: value for name, value in query.items() if value})
    return reverse("book_desk", args=[scan_id]) + (given and f"?{given}")


def id_in(text: str | None) -> int:
    return int(text) if text and text.isascii() and text.isdecimal() and len(text) < 10 else 0
