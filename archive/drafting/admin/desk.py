"""The entry form beside the page. Accepting a proposal is saving that form, with all its checks."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from archive.catalogue.spans import Book
from archive.catalogue.tree import tree
from archive.drafting import proposals
from archive.drafting.admin.lookup import desk_url, id_in, staff_scan
from archive.drafting.admin.pages import pane_context
from archive.drafting.books import cases_of, scans_of, shelfmark_of
from archive.drafting.classes import ClassProposer
from archive.drafting.proposals import State
from archive.editing.entry.views import CreateView
from archive.models import Case, Kind, ProposedCase, Role

_COLUMNS = ("summary", "full_text", "date_start", "date_end", "petitioners", "document_numbers")


class DeskView(CreateView):
    """`?proposal=` names the one to show, or is `none` for an empty form. Else it is the next from that page on."""

    template_name = "archive/drafting/desk.html"
    proposal: ProposedCase | None = None
    proposed_class: int | None = None
    sitting = ""

    def dispatch(self, request: HttpRequest, pk: int) -> HttpResponse:  # type: ignore[override]
        self.scan = staff_scan(request, pk)
        self.book = Book.of(self.scan)
        mark = shelfmark_of(self.book, tree())
        if mark is None:
            raise Http404
        if not mark.has_its_level:
            message = _("This book's term or session is new. Propose its cases to add that as a draft.")
            messages.warning(request, message)
            return redirect(reverse("books", query={"fonds": self.book.fonds, "q": self.book.book}))
        self.mark, self.offered = mark, list[ProposedCase]()
        if request.method == "POST":
            self.proposal = proposals.proposals_of(self.book).filter(pk=id_in(request.POST.get("proposal"))).first()
        else:
            self._choose_proposal()
            if self.proposal and proposals.is_out_of_date(self.proposal):
                proposals.propose(self.book)
                self._choose_proposal()
        return super().dispatch(request, "archive", "case", mark.level(self.sitting).id)

    def _choose_proposal(self) -> None:
        asked, self.offered = self.request.GET.get("proposal"), proposals.on_offer(self.book)
        if asked != "none":
            named = [found for found in self.offered if found.pk == id_in(asked)]
            ahead = [found for found in self.offered if found.scan.page >= self.scan.page]
            self.proposal = next(iter(named or ahead or self.offered), None)
        self.sitting = self.proposal.cells.get("sitting", "") if self.proposal else ""
        if not self.sitting and (previous := self.previous_record()):
            self.sitting = tree().place_of(previous).code("sitting")

    def previous_record(self) -> Case | None:
        """The case just saved, or else the book's latest: custody and dates carry over from it."""
        cases = cases_of(self.book)
        found = cases.filter(pk=id_in(self.request.GET.get("after"))).first() or cases.order_by("-pk").first()
        return found.get_latest_revision_as_object() if found else None

    def get(self, request: HttpRequest) -> HttpResponse:
        self.form_class = partial(self.form_class, prefill=self._prefill)
        return super().get(request)

    def _prefill(self, case: Case) -> None:
        case.case_type, case.volume = self.book.kind, self.mark.volume
        if self.proposal is None:
            case.first_page = self.scan.page
            return
        cells = self.proposal.cells
        for column in cells.keys() & _COLUMNS:
            setattr(case, column, cells[column])
        case.first_page, case.last_page = int(cells["first_page"]), int(cells["last_page"])
        self.proposed_class = ClassProposer(tree().place(self.mark.fonds.id)).class_for(cells["summary"])
        case.classification_id = self.proposed_class or case.classification_id

    def _type_in_names(self) -> None:
        """As if the cataloguer had typed them, so that the form matches them with the authority file."""
        cells = self.proposal.cells if self.proposal else {}
        self.form.fields["sitting"].initial = self.sitting
        for role in cells.keys() & set(Role.values):
            self.form.fields[role].initial = cells[role]
        if Role.CHAIR in cells:
            self.form.fields["carried"].initial = ""

    @property
    def action_name_and_method(self) -> tuple[str, Any]:
        name, method = super().action_name_and_method
        return ("save", self.save_action) if name == "publish" else (name, method)

    def form_valid(self, form: Any) -> HttpResponse:
        """Runs under the write lock, so two people cannot both accept one proposal."""
        if self.request.POST.get("proposal") and self.proposal not in proposals.on_offer(self.book):
            self.proposal = None
            form.add_error(None, _("Not saved: this case was accepted or skipped meanwhile. Save again to add it."))
            return self.form_invalid(form)
        response = super().form_valid(form)
        return self._go_on() if self.page.pk else response

    def _go_on(self) -> HttpResponse:
        if self.proposal:
            self.proposal.state, self.proposal.record_id = State.ACCEPTED, self.page.pk
            self.proposal.save(update_fields=["state", "record"])
            following = next_after(self.proposal, proposals.on_offer(self.book))
            scan = following.scan if following else self.proposal.scan
            return redirect(desk_url(scan.pk, after=self.page.pk, proposal=following.pk if following else None))
        ends_on = self.page.last_page or self.page.first_page or self.scan.page
        scans = scans_of(self.book).filter(page__gte=ends_on)
        return redirect(desk_url((scans.first() or self.scan).pk, after=self.page.pk, proposal="none"))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.form.is_bound:
            self.offered = proposals.on_offer(self.book)
        else:
            self._type_in_names()
        proposal, offered = self.proposal, self.offered
        at = offered.index(proposal) if proposal in offered else None
        desk = {
            # Nothing enters the catalogue until a person accepts it.
            "autosave_enabled": False,
            "book_name": f"{self.book.book} {Kind(self.book.kind).label}",
            "proposal": proposal,
            "mended": proposal.cells.get(proposals.MENDED) if proposal else None,
            "proposed_class": self.proposed_class,
            "offered": len(offered),
            "position": None if at is None else at + 1,
            "earlier": _url_of(offered[at - 1]) if at else None,
            "later": _url_of(offered[at + 1]) if at is not None and at + 1 < len(offered) else None,
            "skipped": proposals.proposals_of(self.book).filter(state=State.SKIPPED).count(),
        }
        shown = pane_context(proposal.scan, proposal.cells.get(proposals.OUTLINE)) if proposal else None
        return super().get_context_data(**kwargs) | desk | (shown or pane_context(self.scan))


def next_after(proposal: ProposedCase, offered: list[ProposedCase]) -> ProposedCase | None:
    """In the book's order, and then round to any that were passed over."""
    others = [found for found in offered if found != proposal]
    later = [found for found in others if (found.scan.page, found.order) > (proposal.scan.page, proposal.order)]
    return next(iter(later or others), None)


def _url_of(proposal: ProposedCase) -> str:
    return desk_url(proposal.scan_id, proposal=proposal.pk)
