from typing import Any

from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem
from wagtail.permissions import page_permission_policy

from archive.editing.entry import lookups
from archive.editing.entry.copying import SPLIT_LOG_ACTION, SplitView
from archive.editing.entry.renumbering import RenumberView
from archive.editing.entry.start import StartView


@hooks.register("register_admin_urls")
def register_entry_urls() -> list[URLPattern]:
    asked = (lookups.names, lookups.checklist, lookups.matches, lookups.related, lookups.upload)
    return [
        path("entry/", StartView.as_view(), name="entry_start"),
        path("entry/renumber/<int:pk>/", RenumberView.as_view(), name="entry_renumber"),
        path("entry/split/<int:pk>/", SplitView.as_view(), name="entry_split"),
        *(path(f"entry/<int:level_id>/{view.__name__}/", view, name=f"entry_{view.__name__}") for view in asked),
    ]


class EntryMenuItem(MenuItem):
    def is_shown(self, request: Any) -> bool:
        return bool(page_permission_policy.user_has_permission(request.user, "add"))


@hooks.register("register_admin_menu_item")
def register_entry_menu_item() -> MenuItem:
    return EntryMenuItem(_("Key in records"), reverse("entry_start"), name="entry", icon_name="edit", order=50)


@hooks.register("register_log_actions")
def register_entry_actions(actions: Any) -> None:
    actions.register_action(SPLIT_LOG_ACTION, _("Split into two cases"), _("Split into two cases"))
