"""A record's place is typed on its form until it is first published; missing levels are made as drafts."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from wagtail.models import Page

from archive.catalogue import moving
from archive.catalogue.tree import Node, Place
from archive.catalogue.users import Actor
from archive.editing.entry.inputs import TextInput
from archive.models import Level, Record, Session, Sitting, Term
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


def relocate(record: Record, level: Page, user: Actor = None) -> None:
    """Moves a stored draft that a form is about to save."""
    moved = moving.hang_from(record.pk, level.pk, user)
    record.path, record.depth, record.url_path = moved.path, moved.depth, moved.url_path
    record.get_parent(update=True)
