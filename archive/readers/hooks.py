from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.urls import URLPattern, path, reverse_lazy
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import Menu, MenuItem, SubmenuMenuItem
from wagtail.admin.ui.components import Component
from wagtail.log_actions import LogActionRegistry
from wagtail.models import Page, PageViewRestriction

import archive.media.urls  # noqa: F401 (registers the `row` converter)
from archive.access.permissions import granted_paths
from archive.models import Feedback
from archive.readers.accounts import is_self_made
from archive.readers.admin import feedback, requests
from archive.readers.deciding import END_ACTION


@hooks.register("register_admin_urls")
def reader_urls() -> list[URLPattern]:
    return [
        path("readers/requests/", requests.RequestList.as_view(), name="reader_requests"),
        path("readers/requests/<row:pk>/", requests.RequestPage.as_view(), name="reader_request"),
        path("readers/views/", requests.ViewLog.as_view(), name="reader_views"),
        path("readers/reports/", feedback.ReportList.as_view(), name="visitor_reports"),
        path("readers/reports/<row:pk>/", feedback.ReportPage.as_view(), name="visitor_report"),
    ]


class ItemForPermission(MenuItem):
    def __init__(self, label: object, route: str, icon: str, action: str) -> None:
        super().__init__(label, reverse_lazy(route), name=route, icon_name=icon)
        self.action = action

    def is_shown(self, request: HttpRequest) -> bool:
        return bool(granted_paths(request.user, self.action))


@hooks.register("register_admin_menu_item")
def readers_menu() -> MenuItem:
    items = [
        ItemForPermission(requests.TITLE, "reader_requests", "user", "publish"),
        ItemForPermission(requests.ViewLog.page_title, "reader_views", "view", "publish"),
        ItemForPermission(feedback.TITLE, "visitor_reports", "comment", "change"),
    ]
    return SubmenuMenuItem(_("Reader services"), Menu(items=items), name="readers", icon_name="group", order=280)


class WaitingPanel(Component):
    order, template_name = 80, "archive/readers/admin/dashboard.html"

    def __init__(self, counts: dict[str, int]) -> None:
        self.counts = counts

    def get_context_data(self, parent_context: object = None) -> dict[str, int]:
        return self.counts


@hooks.register("construct_homepage_panels")
def show_what_waits(request: HttpRequest, panels: list[Component]) -> None:
    subjects = list(feedback.reports_for(request.user).filter(closed_at=None).values_list("subject", flat=True))
    counts = {
        "requests": requests.requests_for(request.user).filter(state="waiting").count(),
        "reports": len(subjects),
        "privacy": subjects.count(Feedback.Subject.PRIVACY),
    }
    if any(counts.values()):
        panels.append(WaitingPanel(counts))


@hooks.register("before_serve_page")
def keep_private_pages_private(page: Page, request: HttpRequest, *arguments: object) -> None:
    """Wagtail opens a page "for signed-in users" to any account, and anyone can make one."""
    if is_self_made(request.user) and page.get_view_restrictions().filter(restriction_type=PageViewRestriction.LOGIN):
        raise PermissionDenied


@hooks.register("register_log_actions")
def reader_log_actions(actions: LogActionRegistry) -> None:
    actions.register_action(END_ACTION, _("End a grant"), _("A reader's grant was ended early"))
