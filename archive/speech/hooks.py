from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.log_actions import LogActionRegistry, LogFormatter
from wagtail.models import BaseLogEntry

from archive.speech import admin, corrections


@hooks.register("register_admin_urls")
def admin_urls() -> list[URLPattern]:
    return [path("media/tapes/<row:pk>/captions/", admin.desk, name="captions_desk")]


class TurnedDown(LogFormatter):
    label = _("Turn down corrections to captions")

    def format_message(self, log_entry: BaseLogEntry) -> str:
        return _("Corrections to captions were turned down: %(texts)s") % {"texts": "／".join(log_entry.data["texts"])}


@hooks.register("register_log_actions")
def register_actions(actions: LogActionRegistry) -> None:
    actions.register_action(corrections.LOG_ACTION, _("Correct captions"), _("The captions were corrected"))
    actions.register_action(corrections.TURNED_DOWN)(TurnedDown)
