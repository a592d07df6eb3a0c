"""The books of a fonds that have scans, whether or not they have cases yet."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from archive.access import Viewer
from archive.access.page_text import current_texts
from archive.access.rights import Rights
from archive.catalogue.spans import Book, page_ranges
from archive.catalogue.tree import Node, tree
from archive.drafting.books import cases_of, scans_of, shelfmark_of, uncovered
from archive.editing.admin_page import AdminPage
from archive.models import Kind, Scan


class ShelfView(AdminPage):
    template_name = "archive/drafting/shelf.html"
    page_title = _("Catalogue from the page")
    header_icon = "doc-full"

    def allowed(self) -> bool:
        levels, rights = tree(), Rights(self.request.user)
        viewer = Viewer.of(self.request.user, levels)
        mine = [node for node in levels.roots if viewer.is_staff(node.id)]
        self.fonds: list[Node] = [node for node in mine if rights.allow("add", levels.fonds_pages[node.id])]
        return bool(self.fonds)

    def get(self, request: HttpRequest) -> HttpResponse:
        scans = Scan.objects.exclude(kind=Kind.FILE)
        asked = [node for node in self.fonds if node.code == request.GET.get("fonds")]
        with_books = (node for node in self.fonds if scans.filter(fonds=node.code).exists())
        chosen = asked[0] if asked else next(with_books, self.fonds[0])
        typed = request.GET.get("q", "").replace("\0", "").strip()[:100]
        books = scans.filter(fonds=chosen.code, book__icontains=typed).values_list(*Book._fields)
        page = self.page_of(books.distinct().order_by("book", "kind"), "p", 25)
        rows = [_row(Book(*row)) for row in page]
        return self.show(fonds=self.fonds, chosen=chosen, typed=typed, page=page, rows=rows)


def _row(book: Book) -> dict[str, Any]:
    pages = dict(scans_of(book).values_list("page", "pk"))
    bare = uncovered(book, list(pages))
    return {
        "book": book,
        "kind": dict(Kind.choices).get(book.kind, ""),
        "shelfmark": shelfmark_of(book, tree()),
        "scan_id": pages[bare[0] if bare else min(pages)],
        "pages": len(pages),
        "read": current_texts().filter(scan__in=scans_of(book)).count(),
        "cases": cases_of(book).count(),
        "uncovered": page_ranges(bare),
    }
