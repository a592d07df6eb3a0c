from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.log_actions import LogActionRegistry

from archive.reading import admin


@hooks.register("register_admin_urls")
def admin_urls() -> list[URLPattern]:
    return [path("media/scans/<row:pk>/text/", admin.correct_text, name="reading_correct")]


@hooks.register("register_log_actions")
def register_actions(actions: LogActionRegistry) -> None:
    actions.register_action("yishi.correct_text", _("Correct a page's text"), _("The text of a page was corrected"))
