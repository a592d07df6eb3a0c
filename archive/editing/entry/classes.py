"""類 → 綱 → 目 → 節 as dependent drop-downs."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from archive.editing.entry.building import code_label
from archive.editing.entry.inputs import ChoiceInput, offered
from codetables.book import CodeBook
from codetables.models import Classification

CLASS_FIELDS = [f"class_{depth}" for depth in range(Classification.MAX_DEPTH)]


class ClassPicker:
    def __init__(self, book: CodeBook, scheme_id: int | None, class_id: int | None) -> None:
        self.book, self.path = book, [item.pk for item in book.class_path(class_id)]
        self.schemes = list(dict.fromkeys(filter(None, [scheme_id, class_id and book.classes[class_id].scheme_id])))

    def children(self, parent_id: int | None) -> list[Classification]:
        rows = [item for scheme_id in self.schemes for item in self.book.children(scheme_id, parent_id)]
        return offered(rows, self.path)

    def options(self) -> dict[str, list[tuple[int, str]]]:
        """By parent id, for the browser. The top classes are under the empty key."""
        found = {}
        parents: list[int | None] = [None]
        for parent_id in parents:
            if children := self.children(parent_id):
                found[str(parent_id or "")] = [(item.pk, code_label(str(item), item.retired)) for item in children]
                parents.extend(item.pk for item in children)
        return found

    def inputs(self, posted: Any) -> dict[str, ChoiceInput]:
        """Each lists the children of the choice before it, and also whatever was posted, so that it is not lost."""
        labels = [_("Class (類)"), _("Outline (綱)"), _("Category (目)"), _("Section (節)")]
        options = self.options()
        everything = {str(pk): (pk, label) for rows in options.values() for pk, label in rows}
        inputs, parent = {}, ""
        for depth, name in enumerate(CLASS_FIELDS):
            stored = self.path[depth] if depth < len(self.path) else None
            chosen = posted.get(name, "") if posted is not None else str(stored or "")
            rows = options.get(parent, []) if parent or not depth else []
            rows = [*rows, everything[chosen]] if chosen in everything else rows
            inputs[name] = ChoiceInput(stored, {None: "", **dict(rows)}, label=labels[depth])
            inputs[name].widget.attrs["data-class-depth"] = depth
            parent = chosen
        return inputs

    def deepest(self, values: dict[str, Any], *, down_to: int = 0) -> int | None:
        """The class chosen. The first `down_to` drop-downs must be filled in wherever they offer anything."""
        parent = None
        for depth, name in enumerate(CLASS_FIELDS):
            chosen = values[name]
            follows = not depth or values[CLASS_FIELDS[depth - 1]]
            if chosen and not (follows and self.book.classes[chosen].parent_id == parent):
                message = _("“%(name)s” does not belong under the class chosen before it.")
                raise ValidationError({name: message % {"name": self.book.classes[chosen]}})
            if not chosen and follows and depth < down_to:
                if self.children(parent):
                    raise ValidationError({name: _("This field is required.")})
                if not depth:
                    message = _("This fonds has no classes yet. Name its classification scheme in its settings.")
                    raise ValidationError({name: message})
            parent = chosen or parent
        return parent
