"""Relates a record to a suggested twin, or to any record found by searching."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from wagtail import hooks

from archive.access.visit import Visit
from archive.browse.rows import rows_of
from archive.catalogue.identifiers import find_card
from archive.editing.admin_page import AdminPage
from archive.editing.review.changing import Apply, Edit
from archive.models import Card, Record, Related
from archive.search.query import QueryError
from archive.search.service import records_to_choose
from archive.search.similar import linked_ids, suggested_twins
from codetables.locks import write_lock

MOST_FOUND = 20


class Relate(Edit):
    """A reviewer's link shows at once. A cataloguer's is an edit like any other, and goes to review."""

    def change(self, records: dict[int, Record]) -> Apply:
        def apply(version: Record) -> None:
            relations, identifier = version.parts.relations, self.options["identifier"]
            if all(item.identifier != identifier for item in relations):
                version.loaded_parts = version.parts._replace(relations=(*relations, Related(identifier)))

        return apply


class RelateView(AdminPage):
    template_name = "archive/search/relate.html"
    page_title = gettext_lazy("Link related records")
    header_icon = "link"

    def allowed(self) -> bool:
        self.visit = Visit.of(self.request)
        card = Card.objects.filter(pk=self.kwargs["pk"]).first()
        if card is None or not self.visit.viewer.is_staff(card.fonds_id):
            raise Http404
        self.card = card
        return Relate(self.request.user, {}).candidates(Card.objects.filter(pk=card.pk)).exists()

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        visit, typed = self.visit, request.GET.get("q", "").replace("\0", "").strip()
        context: dict[str, Any] = {"own": rows_of([self.card], visit)[0], "typed": typed}
        try:
            found = [card for card in records_to_choose(typed, visit, MOST_FOUND) if card.pk != pk]
        except QueryError as error:
            found, context["error"] = [], error
        twins = rows_of(suggested_twins(self.card, visit), visit)
        return self.show(twins=twins, found=rows_of(found, visit), linked=linked_ids(self.card, visit), **context)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        other = find_card(request.POST.get("identifier", "").replace("\0", ""))
        if other and other.pk != pk and other.identifier and self.visit.viewer.sees(other, self.visit.levels):
            self._link(other)
        else:
            messages.error(request, _("No record has this identifier yet."))
        return redirect("relate_records", pk)

    def _link(self, other: Card) -> None:
        action = Relate(self.request.user, {"identifier": other.identifier, "publish": True, "submit": True})
        try:
            with write_lock():
                action.do(self.card.record)
        except ValidationError as error:
            messages.error(self.request, " ".join(error.messages))
            return
        is_shown = other.pk in linked_ids(self.card, self.visit)
        message = (
            _("Linked to %(identifier)s.") if is_shown else _("The link to %(identifier)s shows once it is approved.")
        )
        messages.success(self.request, message % {"identifier": other.identifier})


@hooks.register("register_admin_urls")
def register_relating_url() -> list[URLPattern]:
    return [path("records/<int:pk>/relate/", RelateView.as_view(), name="relate_records")]
