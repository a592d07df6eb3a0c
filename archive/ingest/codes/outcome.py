from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.log_actions import log

from archive.spreadsheets.problems import ERROR, Problem
from codetables.editing.use import why_not_theirs
from codetables.notation.text import match_key

_YES = {"是", "停用", "已停用", "y", "yes", "true", "1", "v", "x", "✓"}
_NO = {"", "否", "啟用", "使用中", "n", "no", "false", "0"}


class BadCell(Exception):
    def __init__(self, header: str, message: str) -> None:
        super().__init__(message)
        self.header = header


@dataclass
class Outcome:
    """What loading a file did. With any error it did nothing, and the lists say what it would have done."""

    user: Any = None
    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    unchanged: int = 0
    problems: list[Problem] = field(default_factory=list)

    @property
    def accepted(self) -> bool:
        return all(problem.level != ERROR for problem in self.problems)

    def save(self, item: Any, values: dict[str, Any], label: str, headers: dict[str, str]) -> None:
        """`headers` names the column of each of the model's fields, for its errors."""
        is_new = item.pk is None
        if not is_new and all(getattr(item, name) == value for name, value in values.items()):
            self.unchanged += 1
            return
        if reason := why_not_theirs(item, self.user):
            raise BadCell(headers["name"], reason)
        for name, value in values.items():
            setattr(item, name, value)
        try:
            item.full_clean()
        except ValidationError as error:
            if not is_new:
                item.refresh_from_db()
            name, messages = next(iter(error.message_dict.items()))
            raise BadCell(headers.get(name, headers["name"]), " ".join(messages)) from None
        item.save()
        log(item, "wagtail.create" if is_new else "wagtail.edit", user=self.user, content_changed=True)
        (self.added if is_new else self.changed).append(label)


def read_retired(cells: dict[str, str]) -> dict[str, bool]:
    """Nothing, if the sheet has no such column."""
    if "停用" not in cells:
        return {}
    if (answer := match_key(cells["停用"]).lower()) not in _YES | _NO:
        raise BadCell("停用", _("Write 是 to retire it, or leave the cell empty."))
    return {"retired": answer in _YES}
