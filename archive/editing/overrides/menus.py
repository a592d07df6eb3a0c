"""The admin's menus and colours."""

from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.forms.account import NotificationPreferencesForm
from wagtail.admin.forms.workflows import WorkflowPageForm
from wagtail.admin.menu import MenuItem
from wagtail.admin.staticfiles import versioned_static
from wagtail.admin.views.account import NotificationsSettingsPanel

_UNUSED_MENUS = {"images", "documents", "snippets", "help"}
_UNUSED_SETTINGS = {"collections", "redirects", "sites", "locales"}


class ReviewNoticesForm(NotificationPreferencesForm):
    """Comments are off, but Wagtail still asks whether to be told of them."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.pop("updated_comments_notifications", None)


NotificationsSettingsPanel.form_class = ReviewNoticesForm
# Wagtail gives it no label, so a screen reader would say the field's English name.
WorkflowPageForm.declared_fields["page"].label = _("Page")


@hooks.register("construct_main_menu")
def remove_unused_menus(request: Any, items: list[MenuItem]) -> None:
    items[:] = [item for item in items if item.name not in _UNUSED_MENUS]


@hooks.register("construct_settings_menu")
def remove_unused_settings(request: Any, items: list[MenuItem]) -> None:
    items[:] = [item for item in items if item.name not in _UNUSED_SETTINGS]


class CodeSheetsMenuItem(MenuItem):
    def is_shown(self, request: Any) -> bool:
        return bool(request.user.has_perm("codetables.change_code"))


@hooks.register("register_code_tables_menu_item")
def register_code_sheets_menu_item() -> MenuItem:
    return CodeSheetsMenuItem(_("Load or save a spreadsheet"), reverse("code_sheets"), icon_name="upload", order=900)


@hooks.register("insert_global_admin_css")
def insert_colours() -> str:
    return format_html('<link rel="stylesheet" href="{}">', versioned_static("editing/brand.css"))
