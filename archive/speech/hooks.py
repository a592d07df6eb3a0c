from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.log_actions import LogActionRegistry

from archive.speech import admin, corrections


@hooks.register("register_admin_urls")
def admin_urls() -> list[URLPattern]:
    return [path("media/tapes/<row:pk>/captions/", admin.desk, name="captions_desk")]


@hooks.register("register_log_actions")
def register_actions(actions: LogActionRegistry) -> None:
    actions.register_action(corrections.LOG_ACTION, _("Correct captions"), _("The captions were corrected"))
