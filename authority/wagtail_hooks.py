from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.log_actions import LogFormatter


class MergeFormatter(LogFormatter):
    label = _("Merge")

    def format_message(self, log_entry: Any) -> str:
        return gettext("Merged “%(other)s” into “%(survivor)s”") % log_entry.data

    def format_comment(self, log_entry: Any) -> str:
        return log_entry.data["reason"]


class UnmergeFormatter(LogFormatter):
    label = _("Unmerge")

    def format_message(self, log_entry: Any) -> str:
        return gettext("Unmerged “%(other)s” from “%(survivor)s”") % log_entry.data


@hooks.register("register_log_actions")
def register_authority_actions(actions: Any) -> None:
    actions.register_action("yishi.merge")(MergeFormatter)
    actions.register_action("yishi.unmerge")(UnmergeFormatter)
    actions.register_action("yishi.baseline", _("First version"), _("Kept as it was before its first edit"))
