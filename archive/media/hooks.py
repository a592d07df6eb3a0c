from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.urls import URLPattern, path, reverse, reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem
from wagtail.admin.ui.components import Component
from wagtail.admin.ui.menus import MenuItem as PageMenuItem
from wagtail.log_actions import LogFormatter
from wagtail.models import BaseLogEntry

from archive.access import drawn_masks
from archive.media import urls  # noqa: F401 (registers the `row` converter)
from archive.media.admin import masks, record_files, uploads, waiting
from archive.models import Record


class UploadMenuItem(MenuItem):
    def is_shown(self, request: Any) -> bool:
        return request.user.has_perm("archive.add_scan")


@hooks.register("register_admin_urls")
def admin_urls() -> list[URLPattern]:
    return [
        path("media/", uploads.upload, name="media_upload"),
        path("media/uploads/<row:pk>/", uploads.report, name="media_upload_report"),
        path("media/records/<row:pk>/", record_files.record_files, name="media_record"),
        path("media/masks/<row:pk>/", masks.page_masks, name="media_masks"),
        path("media/waiting/", waiting.waiting, name="media_waiting"),
        path("media/waiting/<row:pk>/", waiting.waiting_file, name="media_waiting_file"),
    ]


@hooks.register("register_admin_menu_item")
def menu_item() -> MenuItem:
    return UploadMenuItem(
        _("Scans and videos"), reverse_lazy("media_upload"), name="media", icon_name="image", order=260
    )


@hooks.register("register_page_header_buttons")
def record_files_button(page: Any, user: Any, **kwargs: Any) -> Iterator[Any]:
    if issubclass(page.specific_class or object, Record) and user.has_perm("archive.add_scan"):
        yield PageMenuItem(
            _("Scans and videos"), reverse("media_record", args=[page.pk]), icon_name="image", priority=45
        )


@hooks.register("register_log_actions")
def register_actions(actions: Any) -> None:
    actions.register_action("yishi.take_off_file", _("Take a file off"), _("A scan or video was taken off"))
    actions.register_action("yishi.refuse_file", _("Turn a file down"), _("A scan or video was turned down"))

    actions.register_action("yishi.replace_captions", _("Replace captions"), _("The captions were replaced"))

    @actions.register_action(drawn_masks.LOG_ACTION)
    class Masked(LogFormatter):
        label = _("Mask a page")

        def format_message(self, log_entry: BaseLogEntry) -> str:
            return gettext("Masked on page %(page)s: %(where)s") % log_entry.data

    @actions.register_action("yishi.replace_file")
    class Replaced(LogFormatter):
        label = _("Replace a master")

        def format_message(self, log_entry: BaseLogEntry) -> str:
            return gettext("The master %(old)s was replaced by %(new)s.") % log_entry.data


class WaitingPanel(Component):
    order, template_name = 90, "archive/media/admin/waiting_panel.html"

    def __init__(self, count: int) -> None:
        self.count = count

    def get_context_data(self, parent_context: object = None) -> dict[str, int]:
        return {"count": self.count}


@hooks.register("construct_homepage_panels")
def show_waiting_files(request: HttpRequest, panels: list[Component]) -> None:
    if count := waiting.waiting_for(request.user).count() + waiting.corrected_tapes(request.user).count():
        panels.append(WaitingPanel(count))
