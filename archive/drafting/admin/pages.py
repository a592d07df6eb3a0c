"""The desk's left half: a book's pages with their lines, which staff can correct."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, JsonResponse
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from archive.access import page_text
from archive.catalogue.spans import Book, page_ranges
from archive.drafting.admin.lookup import id_in, staff_scan
from archive.drafting.books import scans_of, uncovered
from archive.models import Scan
from archive.models.files import Derivation
from archive.reading import corrections


def pane_context(scan: Scan, outline: dict[str, list[list[int]]] | None = None) -> dict[str, Any]:
    book = Book.of(scan)
    pages = dict(scans_of(book).values_list("page", "pk"))
    bare = uncovered(book, list(pages))
    settings = {
        "page": scan.page,
        "pages": list(pages.items()),
        "uncovered": bare,
        "outline": outline or {},
        "address": reverse("book_page", args=[1]).removesuffix("1/page/"),
    }
    return {"scan": scan, "pane": settings, "uncovered": page_ranges(bare)}


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, pk: int) -> JsonResponse:
    """A page and its lines. A post corrects one line, which it names by its place and its text as last seen."""
    scan, problem = staff_scan(request, pk, "change" if request.method == "POST" else "add"), ""
    if request.method == "POST":
        change = (request.POST.get("was", ""), request.POST.get("text", "").strip())
        try:
            corrections.correct(scan, {id_in(request.POST.get("line")): change}, request.user)
        except ValidationError as error:
            problem = str(error.message)
    lines = page_text.staff_lines([pk]).get(pk)
    answer = {
        "image": reverse("scan_screen", args=[pk]) if scan.state == Derivation.READY else None,
        "whole": reverse("scan_page", args=[pk]),
        "size": [scan.width, scan.height],
        "lines": None if lines is None else [line._asdict() for line in lines],
        "problem": problem,
    }
    return JsonResponse(answer, status=400 if problem else 200)
