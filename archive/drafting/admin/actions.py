"""What the desk's buttons do, besides saving the form."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from wagtail.models import Page

from archive.access.page_text import current_texts
from archive.catalogue.levels import ensure_meeting
from archive.catalogue.spans import Book
from archive.catalogue.tree import tree
from archive.drafting import proposals
from archive.drafting.admin.desk import next_after
from archive.drafting.admin.lookup import desk_url, id_in, staff_scan
from archive.drafting.books import Shelfmark, scans_of, shelfmark_of
from archive.drafting.proposals import State
from archive.drafting.sheet import write_sheet
from archive.spreadsheets.writers.output import download


def _book_of_cases(request: HttpRequest, pk: int) -> tuple[Book, Shelfmark]:
    book = Book.of(staff_scan(request, pk))
    if (mark := shelfmark_of(book, tree())) is None:
        raise Http404
    return book, mark


@require_POST
def propose(request: HttpRequest, pk: int) -> HttpResponse:
    """Also makes the book's term and session, as drafts, if they are new."""
    book, mark = _book_of_cases(request, pk)
    ensure_meeting(Page.objects.get(pk=mark.fonds.id).specific, mark.term, mark.session)
    if "skipped" in request.POST:
        proposals.proposals_of(book).filter(state=State.SKIPPED).update(state=State.OFFERED)
    counts = {"cases": proposals.propose(book), "pages": scans_of(book).count()}
    counts["read"] = current_texts().filter(scan__in=scans_of(book)).count()
    say = messages.success if counts["read"] == counts["pages"] else messages.warning
    say(request, _("%(cases)s cases are proposed. %(read)s of %(pages)s pages have been read.") % counts)
    return redirect(desk_url(pk))


@require_POST
def skip(request: HttpRequest, pk: int) -> HttpResponse:
    book, _mark = _book_of_cases(request, pk)
    named = proposals.proposals_of(book).filter(pk=id_in(request.POST.get("proposal")))
    named.filter(state=State.OFFERED).update(state=State.SKIPPED)
    skipped = named.first()
    following = skipped and next_after(skipped, proposals.on_offer(book))
    return redirect(desk_url(following.scan_id, proposal=following.pk) if following else desk_url(pk))


@require_safe
def sheet(request: HttpRequest, pk: int) -> HttpResponseBase:
    book, _mark = _book_of_cases(request, pk)
    found = proposals.new_proposals(book)
    return download(f"{book.book}.xlsx", lambda target: write_sheet(book, found, target, "xlsx"))
