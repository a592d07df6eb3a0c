from collections.abc import Iterator
from typing import Any

from django.urls import URLPattern, path, reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem
from wagtail.admin.ui.menus import MenuItem as PageMenuItem

from archive.media import urls  # noqa: F401 (registers the `row` converter)
from archive.media.admin import record_files, uploads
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
