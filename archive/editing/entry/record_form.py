"""What the forms of cases, tapes and file items share."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from taggit.models import Tag
from wagtail.admin.forms import WagtailAdminPageForm
from wagtail.models import Page

from archive.catalogue import identifiers
from archive.catalogue.tree import Place, tree
from archive.catalogue.versions import with_state
from archive.editing.entry import defaults, names
from archive.editing.entry.building import column_inputs
from archive.editing.entry.inputs import Input, TextInput
from archive.editing.entry.layout import HELP
from archive.editing.entry.rows import AttachmentsInput, RelationsInput
from archive.fields import FIELDS, Shape, codecs
from archive.fields.doubts import Doubt, doubts_of, future_dates
from archive.models import Name, Parts
from codetables.book import codebook
from codetables.notation.dates import PartialDate
from codetables.notation.errors import NotationError
from codetables.notation.text import split_semicolons


class RecordForm(WagtailAdminPageForm):
    """Validating changes nothing; `save` puts the values on the record.

    `deliberate` tells a press of a button from an autosave or a preview, which use up no 案號 and add no name
    to the authority file. `previous` is the record whose values a new form carries over, and
    `prefill` may then put more on the new record.
    """

    shape: ClassVar[Shape]

    def __init__(
        self,
        *args: Any,
        deliberate: bool = False,
        previous: Any = None,
        prefill: Callable[[Any], None] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.deliberate, self.previous = deliberate, previous
        self.levels, self.book = tree(), codebook()
        self.place = self.levels.place(self.parent_page.pk)
        record = self.instance
        self.was_published = record.first_published_at is not None
        if record.pk is None:
            record.level_id = self.parent_page.pk
            if not self.is_bound:
                self._start(record)
                if prefill:
                    prefill(record)
        self.parts: Parts = record.parts
        self.described = {field.key: field for field in FIELDS[self.shape]}
        self.roles = [key for key, field in self.described.items() if isinstance(field.codec, codecs.Names)]
        # By form name, the column that takes the value.
        self.columns: dict[str, str] = {}
        self.notices: list[str] = []
        self.add_inputs()
        self._describe_inputs()
        # ModelForm has read the instance's columns, which the inputs spell in their own way.
        self.initial = {}

    def _start(self, record: Any) -> None:
        defaults.fill_defaults(record, self.place, self.book, self.levels.series_classes.get(self.place.level.id))
        if self.previous:
            defaults.carry_over(record, self.previous, self.book)

    def add_inputs(self) -> None:
        record = self.instance
        for field in self.described.values():
            if isinstance(field.codec, codecs.Stored):
                for name, (column, made) in column_inputs(field, record, self.place, self.book).items():
                    self.add_input(name, made, column)
        for role in self.roles:
            self.add_input(role, names.names_input(role, self.parts.written(role)))
        carried = names.spell_picks(self.parts.names if record.pk is None else ())
        self.fields["picks"] = forms.CharField(required=False, widget=forms.HiddenInput, initial=carried)
        chips = forms.Textarea({"rows": 1, "data-chips": "tags"})
        self.add_input("tags", TextInput(self.parts.tags, "；".join(self.parts.tags), _read_tags, widget=chips))
        self.add_input("related", RelationsInput(self.parts.relations))
        self.add_input("attached", AttachmentsInput(record))
        self.identifier_is_fixed = self.was_published and bool(record.identifier)
        shown = record.identifier if record.identifier_supplied or self.identifier_is_fixed else ""
        supplied = TextInput(shown or "", shown or "", lambda text: text and identifiers.repair(text))
        supplied.disabled = self.identifier_is_fixed
        self.add_input("identifier", supplied)

    def add_input(self, name: str, made: forms.Field, column: str = "") -> None:
        self.fields[name] = made
        if column:
            self.columns[name] = column

    def _describe_inputs(self) -> None:
        for name, made in self.fields.items():
            made.help_text = made.help_text or HELP.get(name, "")
            if field := self.described.get(name):
                made.label = made.label or field.label
                # An imported record need not fill its gaps, but cannot make new ones.
                made.required = field.required and (not self.instance.imported or self.had_value(name))
        if self.identifier_is_fixed:
            self.fields["identifier"].help_text = _("Fixed since it was first published. A reviewer can renumber it.")

    def had_value(self, name: str) -> bool:
        return self.fields[name].stored not in self.fields[name].empty_values

    def defer_required_fields(self) -> None:
        super().defer_required_fields()
        for name, made in self.fields.items():
            if made.required and not self.instance.imported:
                made.required = False
                self.deferred_required_fields.append(name)

    @property
    def must_be_complete(self) -> bool:
        return not (self.is_deferred_validation or self.instance.imported)

    @property
    def values(self) -> dict[str, Any]:
        """What the form says. A field that is unbound or unreadable gives the record's own value."""
        stored = {name: made.stored for name, made in self.fields.items() if isinstance(made, Input)}
        return stored | getattr(self, "cleaned_data", {})

    def readable(self, *field_names: str) -> bool:
        return not any(name in self.errors for name in field_names)

    def clean(self) -> dict[str, Any]:
        for check in self.checks():
            try:
                check()
            except ValidationError as error:
                self.add_error(None, error)
        return self.cleaned_data

    def checks(self) -> list[Any]:
        """Each raises a ValidationError that names its field."""
        return [self.check_access_dates, self.check_years, self.check_identifier]

    def _post_clean(self) -> None:
        """The checks above stand in for the model's, which would need the record changed first."""

    def check_access_dates(self) -> None:
        opens, closes = self.cleaned_data.get("opens_on"), self.cleaned_data.get("closes_on")
        if opens and closes and closes < opens:
            raise ValidationError({"closes_on": _("The closing date is before the opening date.")})

    def check_years(self) -> None:
        for doubt in future_dates(self.typed_columns(), self.instance):
            self.refuse(doubt.key, str(doubt))

    def refuse(self, name: str, message: str) -> None:
        self.add_error(name, message)

    def typed_columns(self) -> dict[str, Any]:
        values = self.values
        return {column: values[name] for name, column in self.columns.items()}

    def typed_place(self) -> Place:
        return self.place

    def warnings(self) -> dict[str, str]:
        """By field, what is doubtful in the values so far. It stops no save."""
        return {key: " ".join(map(str, doubts)) for key, doubts in self.doubts.items()}

    def hints(self) -> dict[str, list[str]]:
        """By field, the likely personal data in it."""
        return {key: [doubt.mask for doubt in doubts if doubt.mask] for key, doubts in self.doubts.items()}

    @cached_property
    def doubts(self) -> dict[str, list[Doubt]]:
        values = self.values
        version = with_state(self.instance, {"identifier": values["identifier"] or None})
        for column, value in self.typed_columns().items():
            setattr(version, column, value)
        kept = {(name.role, name.written): name for name in self.parts.names}
        typed = (kept.get((role, text), Name(role, text)) for role in self.roles for text in values[role])
        version.loaded_parts = self.parts._replace(names=tuple(typed))
        return doubts_of([version], [self.typed_place()])[0]

    def check_identifier(self) -> None:
        if self.identifier_is_fixed or not self.readable("identifier"):
            return
        # An autosaved draft whose parts give a used identifier is kept without one.
        identifier = self.values["identifier"] or (self.deliberate and self.generated_identifier())
        if identifier:
            identifiers.check_free(identifier, self.instance.pk)

    def generated_identifier(self) -> str:
        return ""

    def forming(self) -> dict[str, Any]:
        """What the form shows as it is filled in: the identifiers, and how it has read each value."""
        values, echoes = self.values, {}
        for name in ("date", "date_start", "date_end", "acquired_on", "recorded_on", "opens_on", "closes_on"):
            if dates := values.get(name):
                stored = dates if isinstance(dates, list) else [str(dates)]
                echoes[name] = "；".join(f"{date}（{PartialDate.from_stored(date).roc}）" for date in stored)
        return {"identifier": values["identifier"] or self.generated_identifier(), "echoes": echoes}

    def destination(self) -> Page | None:
        """The level that the form names, made if need be. None if the record stays where it is."""
        raise NotImplementedError

    def finish(self) -> None:
        """Runs once the record and its revision are saved."""

    def written_names(self) -> dict[str, list[str]]:
        return {role: self.cleaned_data[role] for role in self.roles}

    def apply(self, record: Any) -> None:
        values = self.cleaned_data
        for name, column in self.columns.items():
            setattr(record, column, values[name])
        if not self.identifier_is_fixed and "identifier" in self.changed_data:
            record.identifier, record.identifier_supplied = values["identifier"] or None, bool(values["identifier"])
        place, picks = tree().place_of(record), names.read_picks(values["picks"])
        linked = names.linked_names(record, self.written_names(), picks, place, create=self.deliberate)
        if (parts := Parts(linked, values["tags"], values["related"])) != self.parts:
            record.set_parts(parts)
        if values["attached"] is not None:
            record.attachments = values["attached"]
        record.derive(place, self.book)

    def save(self, commit: bool = True) -> Any:
        self.apply(self.instance)
        return super().save(commit=commit)


def _read_tags(text: str) -> tuple[str, ...]:
    tags, most = split_semicolons(text), Tag._meta.get_field("name").max_length
    if any(len(tag) > most for tag in tags):
        raise NotationError(_("A subject takes at most %(most)s characters.") % {"most": most})
    return tuple(tags)
