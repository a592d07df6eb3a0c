from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.log_actions import LogFormatter
from wagtail.models import BaseLogEntry

from archive.access import opening


@hooks.register("register_log_actions")
def register_catalogue_actions(actions: Any) -> None:
    actions.register_action("yishi.renumber", _("Renumber"), _("Renumbered"))
    actions.register_action("yishi.import", _("Import"), _("Imported"))
    actions.register_action("yishi.undo_import", _("Undo an import"), _("Restored by undoing an import"))

    @actions.register_action(opening.LOG_ACTION)
    class Opened(LogFormatter):
        label = _("Opening")

        def format_message(self, log_entry: BaseLogEntry) -> str:
            return gettext("Opened: %(changes)s") % {"changes": "；".join(log_entry.data.get("changes", ()))}
