from django.http import HttpRequest
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem

from archive.editing.listing.hooks import StaffMenuItem
from archive.editing.reports.change_log import ChangeLogView, may_read_log
from archive.editing.reports.completeness import CompletenessView
from archive.editing.reports.doubts import DoubtsView, may_read_doubts
from archive.editing.reports.personal_data import PersonalDataView
from archive.editing.reports.statistics_page import StatisticsView, may_read_statistics

_REPLACED_REPORTS = ("site-history", "workflows", "workflow-tasks", "aging-pages", "page-types-usage")


class ChangeLogMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return may_read_log(request.user)


class DoubtsMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return may_read_doubts(request.user)


class StatisticsMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return may_read_statistics(request.user)


@hooks.register("register_admin_urls")
def report_urls() -> list[URLPattern]:
    return [
        path("reports/changes/", ChangeLogView.as_view(), name="change_log"),
        path("reports/incomplete/", CompletenessView.as_view(), name="completeness"),
        path("reports/doubtful/", DoubtsView.as_view(), name="doubts"),
        path("reports/personal-data/", PersonalDataView.as_view(), name="personal_data"),
        path("reports/statistics/", StatisticsView.as_view(), name="statistics"),
    ]


@hooks.register("register_reports_menu_item")
def change_log_menu_item() -> MenuItem:
    return ChangeLogMenuItem(_("Change log"), reverse("change_log"), name="change-log", icon_name="history", order=10)


@hooks.register("register_reports_menu_item")
def completeness_menu_item() -> MenuItem:
    label = _("Incomplete records")
    return StaffMenuItem(label, reverse("completeness"), name="completeness", icon_name="warning", order=20)


@hooks.register("register_reports_menu_item")
def personal_data_menu_item() -> MenuItem:
    label = _("Likely personal data")
    return StaffMenuItem(label, reverse("personal_data"), name="personal-data", icon_name="warning", order=25)


@hooks.register("register_reports_menu_item")
def doubts_menu_item() -> MenuItem:
    return DoubtsMenuItem(_("Doubtful values"), reverse("doubts"), name="doubts", icon_name="help", order=21)


@hooks.register("register_reports_menu_item")
def statistics_menu_item() -> MenuItem:
    label = StatisticsView.page_title
    return StatisticsMenuItem(label, reverse("statistics"), name="statistics", icon_name="table", order=80)


@hooks.register("construct_reports_menu")
def hide_replaced_reports(request: HttpRequest, items: list[MenuItem]) -> None:
    items[:] = [item for item in items if item.name not in _REPLACED_REPORTS]
