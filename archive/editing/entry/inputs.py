"""Form fields that give back the stored value untouched unless the cataloguer changed what they show."""

import re
from collections.abc import Callable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from wagtail.admin.widgets import AdminAutoHeightTextInput

from codetables.models import Classification, Code
from codetables.notation.errors import NotationError


def as_browser_sends(text: str | None) -> str:
    """Browsers rewrite line breaks, which must not count as an edit."""
    return re.sub(r"\r\n?", "\n", text or "").strip()


class Input(forms.Field):
    """`stored` is the record's value, and `initial` the way the form spells it."""

    def __init__(self, stored: Any, **kwargs: Any) -> None:
        self.stored = stored
        super().__init__(**{"required": False, **kwargs})

    def clean(self, value: Any) -> Any:
        cleaned = self.read(value) if self.has_changed(self.initial, value) else self.stored
        self.validate(cleaned)
        return cleaned

    def read(self, value: Any) -> Any:
        raise NotImplementedError


class TextInput(Input):
    def __init__(
        self, stored: Any, spelled: str, parse: Callable[[str], Any] = str, *, rows: int = 0, **kwargs: Any
    ) -> None:
        self.parse = parse
        # A one-line box would drop the line breaks that an imported value may have.
        if rows or "\n" in as_browser_sends(spelled):
            kwargs.setdefault("widget", AdminAutoHeightTextInput({"rows": rows or 1}))
        super().__init__(stored, initial=spelled, **kwargs)
        self.widget.attrs["autocomplete"] = "off"

    def has_changed(self, initial: Any, data: Any) -> bool:
        return not self.disabled and as_browser_sends(initial) != as_browser_sends(data)

    def read(self, value: Any) -> Any:
        ProhibitNullCharactersValidator()(value or "")
        try:
            return self.parse(as_browser_sends(value))
        except NotationError as error:
            raise ValidationError(str(error)) from None


class ChoiceInput(Input):
    """One of `options`, which maps stored values to their labels. None is the empty choice."""

    widget = forms.Select

    def __init__(self, stored: Any, options: dict[Any, Any], **kwargs: Any) -> None:
        super().__init__(stored, initial="" if stored is None else str(stored), **kwargs)
        self.values = {"" if value is None else str(value): value for value in options}
        self.widget.choices = list(zip(self.values, options.values(), strict=True))

    def read(self, value: Any) -> Any:
        if (value or "") not in self.values:
            raise ValidationError(forms.ChoiceField.default_error_messages["invalid_choice"], params={"value": value})
        return self.values[value or ""]


class ChecklistInput(Input):
    widget = forms.CheckboxSelectMultiple

    def __init__(self, stored: list[int], options: dict[int, str], **kwargs: Any) -> None:
        super().__init__(stored, initial=[str(pk) for pk in stored if pk in options], **kwargs)
        self.widget.choices = [(str(pk), label) for pk, label in options.items()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return set(initial or ()) != set(data or ())

    def read(self, value: Any) -> list[int]:
        return [int(pk) for pk in forms.MultipleChoiceField(choices=self.widget.choices, required=False).clean(value)]


def offered(rows: list[Code] | list[Classification], chosen: list[Any]) -> list[Any]:
    """A retired code is offered only to a record that has it already."""
    return [row for row in rows if not row.retired or row.pk in chosen]
