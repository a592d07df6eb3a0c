from typing import Any

from django.utils.translation import gettext_lazy as _
from wagtail import hooks


@hooks.register("register_log_actions")
def register_catalogue_actions(actions: Any) -> None:
    actions.register_action("yishi.renumber", _("Renumber"), _("Renumbered"))
    actions.register_action("yishi.import", _("Import"), _("Imported"))
    actions.register_action("yishi.undo_import", _("Undo an import"), _("Restored by undoing an import"))
