"""The admin's page listing. Wagtail's own filters and counts every page that the user may see."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from wagtail.admin.ui.menus.pages import get_page_header_buttons
from wagtail.admin.views.pages.listing import ExplorableIndexView
from wagtail.admin.views.pages.utils import get_breadcrumbs_items_for_page
from wagtail.admin.widgets.button import HeaderButton
from wagtail.models import Page
from wagtail.permissions import page_permission_policy

from archive.access import today
from archive.access.permissions import granted_paths
from archive.access.refiling import may_refile
from archive.catalogue.tree import Node, tree
from archive.editing.listing.browsing import child_cards, child_pages, other_pages
from archive.editing.listing.views import StaffView, table_context
from archive.models import Record


class InformationPagesView(ExplorableIndexView):
    """Wagtail's listing, for the pages under an information page."""

    columns = [column for column in ExplorableIndexView.base_columns if column.name != "bulk_actions"]
    filterset_class = None
    index_results_url_name = "wagtailadmin_explore"
    is_searchable = False

    def get_base_queryset(self) -> QuerySet[Page]:
        return self.annotate_queryset(other_pages().child_of(self.parent_page))


class ExplorerView(StaffView):
    template_name = "archive/listing/explorer.html"
    header_icon = "folder-open-inverse"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        top = page_permission_policy.explorable_root_instance(request.user)
        page = get_object_or_404(Page, pk=kwargs.get("parent_page_id") or top.pk)
        self.levels = tree()
        self.node = self.levels.nodes.get(page.pk)
        if words := request.GET.get("q"):
            return redirect(f"{reverse('records')}?{urlencode({'q': words, 'level': page.pk if self.node else ''})}")
        if not page.path.startswith(top.path):
            return redirect("wagtailadmin_explore", top.pk)
        if issubclass(page.specific_class, Record):
            return redirect("wagtailadmin_pages:edit", page.pk)
        if page.depth > 2 and not self.node:
            return InformationPagesView.as_view()(request, page.pk)
        self.page = page.specific
        return self.render_to_response(self.get_context_data())

    def get_page_title(self) -> str:
        return self.page.get_admin_display_title()

    def get_breadcrumbs_items(self) -> list[dict[str, Any]]:
        return get_breadcrumbs_items_for_page(self.page, self.request.user)

    def get_header_more_buttons(self) -> list[Any]:
        return sorted(get_page_header_buttons(self.page, self.request.user, self.request.path, "index"))

    def get_header_buttons(self) -> list[Any]:
        buttons = []
        if self.page.path.startswith(granted_paths(self.request.user, "add")):
            for model in self.page.creatable_subpage_models():
                if model.can_create_at(self.page):
                    url = reverse("wagtailadmin_pages:add", args=[*model._meta.label_lower.split("."), self.page.pk])
                    label = _("Add %(type)s") % {"type": model._meta.verbose_name}
                    buttons.append(HeaderButton(label, url, icon_name="plus"))
        return buttons + super().get_header_buttons()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user, nodes = self.request.user, self.levels.nodes
        children = [
            {"page": page, "node": nodes.get(page.pk), "closed": _why_closed(nodes.get(page.pk))}
            for page in child_pages(self.page, user, self.levels)
        ]
        return super().get_context_data(
            parent_page=self.page,
            node=self.node,
            closed=[
                (node.title, why) for node in (self.node.lineage if self.node else []) if (why := _why_closed(node))
            ],
            children=children,
            may_refile=self.node and may_refile(user, self.node),
            **table_context(
                self.request, child_cards(self.page, user, self.levels), self.levels, f"level={self.page.pk}"
            ),
        )


def _why_closed(node: Node | None) -> str:
    day = today()
    if node is None or node.is_open(day):
        return ""
    if node.awaits_first_record:
        return _("It is published with its first record.")
    if not node.live:
        return _("It is not published.")
    if node.private:
        return _("It is set to private.")
    return _("Its opening date has not come.") if (node.opens_on or day) > day else _("Its closing date has passed.")
