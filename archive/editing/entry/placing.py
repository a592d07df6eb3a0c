"""A record's place is typed on its form until it is first published; missing levels are made as drafts."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import F
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from wagtail.models import Page

from archive.editing.entry.inputs import TextInput
from archive.models import Level, Session, Sitting, Term
from archive.tree import Node, Place
from codetables.book import CodeBook

MEETING: dict[str, tuple[type[Level], Any]] = {
    "term": (Term, _("Term")),
    "session": (Session, _("Session")),
    "sitting": (Sitting, _("Sitting")),
}


class OpenListWidget(forms.TextInput):
    """Offers a numbered list, and takes any other well-formed number too."""

    def __init__(self, table: str, book: CodeBook) -> None:
        super().__init__({"list": f"{table}-list"})
        self.options = [(code.code, code.name) for code in book.table(table)]

    def render(self, *args: Any, **kwargs: Any) -> Any:
        options = format_html_join("", '<option value="{}">{}</option>', self.options)
        return super().render(*args, **kwargs) + format_html(
            '<datalist id="{}">{}</datalist>', self.attrs["list"], options
        )


def meeting_inputs(place: Place | None, book: CodeBook) -> dict[str, TextInput]:
    def reader(model: type[Level]) -> Callable[[str], str]:
        return lambda text: model.read_code(text) if text else ""

    inputs = {}
    for name, (model, label) in MEETING.items():
        code = place.code(name) if place else ""
        inputs[name] = TextInput(code, code, reader(model), label=label, widget=OpenListWidget(name, book))
        inputs[name].widget.attrs["data-place"] = True
    return inputs


def nearest_level(fonds: Node, codes: list[str]) -> Node:
    """The deepest of those levels that exists."""
    node = fonds
    for code in codes:
        if (child := node.child(code)) is None:
            break
        node = child
    return node


def may_add_under(user: Any, node: Node) -> bool:
    return bool(Page.objects.get(pk=node.id).specific_deferred.permissions_for_user(user).can_add_subpage())


def relocate(record: Any, level: Page) -> None:
    """Hangs a stored draft from another level, under the write lock. Saving it afterwards renews its card.

    Treebeard's own move would search the whole tree for descendants, which a record never has.
    """
    level.refresh_from_db(fields=["numchild"])
    last = level.get_last_child()
    Page.objects.filter(path=record.path[: -Page.steplen]).update(numchild=F("numchild") - 1)
    Page.objects.filter(pk=level.pk).update(numchild=F("numchild") + 1)
    record.depth = level.depth + 1
    record.path = last._inc_path() if last else Page._get_path(level.path, record.depth, 1)
    record.set_url_path(level)
    Page.objects.filter(pk=record.pk).update(path=record.path, depth=record.depth, url_path=record.url_path)
    record.get_parent(update=True)
