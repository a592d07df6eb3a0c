from typing import Any

from django.contrib.auth.models import Permission
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.log_actions import LogFormatter

from archive.access.permissions import granted_paths
from archive.catalogue import discarding, refiling
from archive.editing.review.actions import Action
from archive.editing.review.changing import LOG_ACTION
from archive.editing.review.dashboard import WorkPanel
from archive.editing.review.masking import mask_text
from archive.editing.review.progress import JobView
from archive.editing.review.refiling import RefileView
from archive.editing.review.running import ACTIONS
from archive.editing.review.views import ActionView
from archive.models import Record

# Each of these reads every workflow, or every edit that the user ever made.
_SLOW_PANELS = ("workflow_objects_to_moderate", "user_objects_in_workflow_moderation", "recent_edits")


@hooks.register("register_admin_urls")
def review_urls() -> list[URLPattern]:
    return [
        path("jobs/<int:pk>/", JobView.as_view(), name="job"),
        path("review/refile/<int:pk>/", RefileView.as_view(), name="review_refile"),
        *(
            path(f"review/{name}/", ActionView.as_view(action_class=action), name=f"review_{name}")
            for name, action in ACTIONS.items()
        ),
    ]


@hooks.register("construct_homepage_panels")
def show_work(request: HttpRequest, panels: list[Any]) -> None:
    panels[:] = [panel for panel in panels if getattr(panel, "name", "") not in _SLOW_PANELS]
    if granted_paths(request.user):
        panels.append(WorkPanel())


@hooks.register("construct_page_action_menu", order=100)
def offer_approval_first(items: list[Any], request: HttpRequest, context: dict[str, Any]) -> None:
    # Only in the entry form, where Enter never presses the first button.
    if isinstance(context.get("page"), Record):
        items.sort(key=lambda item: item.name != "approve")


@hooks.register("register_permissions")
def catalogue_permissions() -> QuerySet[Permission]:
    codenames = ["view_restricted_files", "add_import", "add_scan", "change_scan", "delete_scan", "view_job"]
    return Permission.objects.filter(content_type__app_label="archive", codename__in=codenames)


@hooks.register("register_log_actions")
def review_log_actions(actions: Any) -> None:
    actions.register_action(LOG_ACTION, _("Bulk change"), _("Changed with other records"))
    actions.register_action(discarding.LOG_ACTION, _("Discard an edit"), _("The pending edit was discarded"))
    actions.register_action("yishi.cancel_move", _("Cancel a move"), _("The move was cancelled"))

    @actions.register_action(refiling.LOG_ACTION)
    class Refiled(LogFormatter):
        label = _("Refile or recode")

        def format_message(self, log_entry: Any) -> str:
            return gettext("Refiled from %(from)s to %(to)s") % log_entry.data

    @actions.register_action("yishi.request_move")
    class MoveRequested(LogFormatter):
        label = _("Ask for a move")

        def format_message(self, log_entry: Any) -> str:
            return gettext("Once approved, it moves to %(place)s.") % {"place": log_entry.data.get("to", "")}


@hooks.register("register_record_actions")
def record_actions() -> list[type[Action]]:
    return list(ACTIONS.values())


@hooks.register("register_admin_urls")
def masking_urls() -> list[URLPattern]:
    return [path("records/<int:pk>/mask/", mask_text, name="mask_text")]
