from typing import Any
from urllib.parse import parse_qsl

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from wagtail import hooks
from wagtail.admin.views.generic import WagtailAdminTemplateMixin

from archive.access.permissions import granted_paths
from archive.catalogue.tree import Tree
from archive.editing.listing.paging import page_of
from archive.editing.listing.rows import rows_of
from archive.editing.listing.selection import Selection, SelectionError
from archive.models import Card

ORDERS = {
    "": ("position",),
    "-position": ("-position",),
    "modified": ("modified_at", "pk"),
    "-modified": ("-modified_at", "-pk"),
}


class StaffView(WagtailAdminTemplateMixin, TemplateView):
    """A page for anyone who works on some part of the catalogue."""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.is_allowed():
            raise PermissionDenied
        return super().dispatch(request, *args, **kwargs)

    def is_allowed(self) -> bool:
        return bool(granted_paths(self.request.user))

    def get_breadcrumbs_items(self) -> list[dict[str, Any]]:
        return [*self.breadcrumbs_items, {"url": "", "label": self.page_title}]


def action_links(user: Any) -> list[dict[str, Any]]:
    actions = [action for offer in hooks.get_hooks("register_record_actions") for action in offer()]
    allowed = [action for action in actions if granted_paths(user, action.permission)]
    return [{"name": a.name, "label": a.label, "url": reverse(f"review_{a.name}")} for a in allowed]


def table_context(request: HttpRequest, cards: QuerySet[Card], levels: Tree, query: str) -> dict[str, Any]:
    """`query` chooses the records that "all" means to a bulk action or a download."""
    order = request.GET.get("order", "")
    page = page_of(cards.order_by(*ORDERS.get(order, ORDERS[""])), request.GET.get("p"))
    return {
        "paging": page,
        "rows": rows_of(page.cards, levels),
        "order": order,
        "query": query,
        "filters": parse_qsl(query),
        "actions": action_links(request.user),
    }


class RecordsView(StaffView):
    template_name = "archive/listing/records.html"
    page_title = _("Record listing")
    header_icon = "list-ul"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        selection = Selection(self.request.GET, self.request.user)
        try:
            cards, error = selection.cards(), ""
        except SelectionError as problem:
            cards, error = Card.objects.none(), str(problem)
        table = table_context(self.request, cards, selection.levels, selection.query())
        return super().get_context_data(selection=selection, error=error, **table, **kwargs)
