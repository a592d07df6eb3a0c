from typing import Any

from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin import messages
from wagtail.admin.menu import Menu, MenuItem, SubmenuMenuItem
from wagtail.admin.ui.components import Component
from wagtail.log_actions import LogFormatter
from wagtail.snippets.models import register_snippet

from archive.names.admin.base import MERGE
from archive.names.admin.categories import CategoryBulkAction
from archive.names.admin.entries import EntryViewSet
from archive.names.admin.merging import MergeBulkAction
from archive.names.deleting import reasons_to_keep
from authority.models import Entry

register_snippet(EntryViewSet)
hooks.register("register_bulk_action", MergeBulkAction)
hooks.register("register_bulk_action", CategoryBulkAction)

_PAGES = (
    ("list", _("People and agencies"), "group", "authority.view_entry"),
    ("suggestions", _("Likely duplicates"), "copy", MERGE),
    ("unlinked", _("Unlinked names"), "link", MERGE),
    ("merges", _("Log of merges"), "history", MERGE),
    ("roster", _("Load a roster"), "upload", "authority.add_entry"),
)


class PermittedMenuItem(MenuItem):
    def __init__(self, page: str, label: Any, icon: str, permission: str, order: int) -> None:
        super().__init__(label, reverse_lazy(f"entries:{page}"), name=f"names-{page}", icon_name=icon, order=order)
        self.permission = permission

    def is_shown(self, request: Any) -> bool:
        return request.user.has_perm(self.permission)


@hooks.register("register_admin_menu_item")
def names_menu() -> SubmenuMenuItem:
    menu = Menu(items=[PermittedMenuItem(*page, order) for order, page in enumerate(_PAGES)])
    return SubmenuMenuItem(_("Name authority"), menu, name="names", icon_name="group", order=300)


class MaintainerPanel(Component):
    template_name = "archive/names/admin/dashboard.html"
    order = 400

    def get_context_data(self, parent_context: Any = None) -> dict[str, Any]:
        return {"pages": [(f"entries:{page}", label) for page, label, *_rest in _PAGES]}

    class Media:
        css = {"all": ["names/admin.css"]}


@hooks.register("construct_homepage_panels", order=200)
def add_maintainer_panel(request: Any, panels: list[Any]) -> None:
    if request.user.has_perm(MERGE):
        panels.append(MaintainerPanel())


@hooks.register("before_delete_snippet")
def keep_entries_in_use(request: Any, instances: Any) -> Any:
    """Wagtail runs this for one snippet and for a bulk deletion alike."""
    entries = [instance for instance in instances if isinstance(instance, Entry)]
    if entries and (reasons := reasons_to_keep(entries)):
        for reason in list(reasons.values())[:5]:
            messages.error(request, reason)
        return redirect("entries:list")
    return None


class RelinkFormatter(LogFormatter):
    label = _("Relink a name")

    def format_message(self, log_entry: Any) -> str:
        return gettext("Linked “%(from)s” to the entry “%(to)s” (id %(to_id)s)") % log_entry.data


@hooks.register("register_log_actions")
def register_name_actions(actions: Any) -> None:
    actions.register_action("yishi.relink")(RelinkFormatter)
    actions.register_action("yishi.roster", _("Load a roster"), _("Loaded from a roster"))
