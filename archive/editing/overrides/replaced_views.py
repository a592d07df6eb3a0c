"""What stands in for Wagtail's own admin views, by the names of their URLs."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from taggit.models import Tag
from wagtail.admin import messages
from wagtail.admin.views.chooser import ExternalLinkView
from wagtail.admin.views.pages import move, ordering, unpublish, workflow
from wagtail.models import Page

from archive.access import Viewer
from archive.access.consent import OpeningRefused
from archive.catalogue.tree import tree
from archive.editing.overrides.explorer import ExplorerView
from archive.editing.overrides.history import CompareView, HistoryView
from archive.editing.overrides.page_search import PageSearchView
from archive.models import MaskedPart, Record, RecordTag
from codetables.locks import write_lock


def switched_off(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
    raise PermissionDenied


def sent_to(name: str) -> Any:
    return lambda request, *args, **kwargs: redirect(name)


def move_page(request: HttpRequest, page_to_move_id: int) -> HttpResponse:
    page = get_object_or_404(Page, pk=page_to_move_id)
    if not issubclass(page.specific_class, Record):
        return move.MoveChooseDestination.as_view()(request, page_to_move_id=page.pk)
    back = reverse("wagtailadmin_pages:edit", args=[page.pk])
    return redirect(f"{reverse('review_move')}?{urlencode({'id': page.pk, 'next': back})}")


def set_position(request: HttpRequest, page_to_move_id: int) -> HttpResponse:
    """Wagtail's view fails on the root, which has no parent."""
    get_object_or_404(Page, pk=page_to_move_id, depth__gt=1)
    return ordering.set_page_position(request, page_to_move_id)


def external_link(request: HttpRequest) -> HttpResponse:
    """Wagtail's view fails on a form without an address."""
    if request.method == "POST" and not request.POST.get("external-link-chooser-url"):
        return HttpResponseBadRequest()
    return ExternalLinkView.as_view()(request)


class WithdrawView(unpublish.Unpublish):
    """Withdrawing a level hides all that is under it at once, so its records keep their own state."""

    template_name = "archive/review/withdraw.html"

    def unpublish(self) -> Any:
        self.request.POST = self.request.POST.copy()
        self.request.POST.pop("include_descendants", None)
        with write_lock():
            return super().unpublish()


class DecisionView(workflow.WorkflowAction):
    """Approving without the form can meet a record that cannot be published."""

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            with write_lock():
                return super().post(request, *args, **kwargs)
        except OpeningRefused:
            raise
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            return redirect("wagtailadmin_pages:edit", self.object.pk)


def suggest_tags(request: HttpRequest) -> HttpResponse:
    """Only the subjects of records that the user may see."""
    term, levels = request.GET.get("term", "").replace("\0", ""), tree()
    viewer, record = Viewer.of(request.user, levels), OuterRef("content_object_id")
    masking = MaskedPart.objects.filter(record_id=OuterRef("pk"), text=OuterRef(OuterRef("tag__name")))
    seen = viewer.cards(levels).filter(Q(fonds_id__in=viewer.staff_fonds) | ~Exists(masking), pk=record)
    tags = Tag.objects.filter(Exists(RecordTag.objects.filter(Exists(seen), tag=OuterRef("pk"))))
    names = tags.filter(name__istartswith=term).order_by("name").values_list("name", flat=True)[:10] if term else []
    return JsonResponse(list(names), safe=False)


def _with_results(name: str, view: Any) -> dict[str, Any]:
    return {name: view, f"{name}_results": view}


REPLACED = {
    "wagtailadmin_explore_root": ExplorerView.as_view(),
    **_with_results("wagtailadmin_explore", ExplorerView.as_view()),
    "wagtailadmin_pages:history": HistoryView.as_view(),
    "wagtailadmin_pages:history_results": HistoryView.as_view(results_only=True),
    "wagtailadmin_pages:search": PageSearchView.as_view(),
    "wagtailadmin_pages:search_results": PageSearchView.as_view(results_only=True),
    "wagtailadmin_pages:revisions_compare": CompareView.as_view(),
    "wagtailadmin_pages:move": move_page,
    "wagtailadmin_pages:set_page_position": set_position,
    "wagtailadmin_choose_page_external_link": external_link,
    "wagtailadmin_pages:unpublish": WithdrawView.as_view(),
    "wagtailadmin_pages:workflow_action": DecisionView.as_view(),
    "wagtailadmin_tag_autocomplete": suggest_tags,
    "page_bulk_action": switched_off,
    "wagtailadmin_pages:copy": switched_off,
    "wagtailadmin_pages:convert_alias": switched_off,
    **_with_results("wagtailadmin_pages:type_use", sent_to("records")),
    **_with_results("wagtailadmin_reports:site_history", sent_to("change_log")),
    **_with_results("wagtailadmin_reports:workflow", sent_to("wagtailadmin_home")),
    **_with_results("wagtailadmin_reports:workflow_tasks", sent_to("wagtailadmin_home")),
    **_with_results("wagtailadmin_reports:aging_pages", switched_off),
    **_with_results("wagtailadmin_reports:page_types_usage", switched_off),
}
