from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin.forms import WagtailAdminModelForm
from wagtail.admin.forms.choosers import BaseFilterForm
from wagtail.admin.panels import FieldPanel, FieldRowPanel, InlinePanel, MultiFieldPanel, ObjectList
from wagtail.snippets.widgets import AdminSnippetChooser

from archive.catalogue.tree import tree
from archive.names.places import councils
from authority.finding import bears_name
from authority.keys import MAX_NAME
from authority.models import Entry
from authority.models.checks import stored_name
from authority.resolving import merges
from codetables.notation.errors import NotationError


def council_choices() -> list[tuple[str, str]]:
    return [(code, council.title) for code, council in councils(tree()).items()]


class EntryForm(WagtailAdminModelForm):
    council = forms.ChoiceField(
        label=_("Council"), required=False, help_text=_("Names written in this council’s records link to the entry.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own = self.instance.council
        # A roster may have named a council that has no fonds yet.
        choices = {"": "", own: own, **dict(council_choices())} | {"": gettext("Any council")}
        self.fields["council"].choices = choices.items()
        if self.instance.pk is None:
            self.initial["listed"] = True

    def save(self, commit: bool = True) -> Entry:
        # With its details in memory first, so that Entry.save sees a change of variants.
        entry = super().save(commit=False)
        if commit:
            entry.save()
        return entry


def _rows(relation: str, heading: Any, label: Any, *columns: str) -> InlinePanel:
    return InlinePanel(
        relation, [FieldRowPanel([FieldPanel(column) for column in columns])], heading=heading, label=label
    )


ENTRY_PANELS = ObjectList(
    [
        FieldPanel("name"),
        FieldRowPanel([FieldPanel("kind"), FieldPanel("council")]),
        FieldRowPanel([FieldPanel("born"), FieldPanel("died", help_text=_("Leave it empty if it is not known."))]),
        _rows("variants", _("Variants"), _("variant"), "name", "kind"),
        _rows("terms", _("Terms served"), _("term served"), "fonds_code", "term_code", "party", "constituency"),
        _rows("posts", _("Posts held"), _("post"), "agency", "title", "start", "end"),
        MultiFieldPanel([FieldPanel("category"), FieldPanel("successor")], heading=_("For an agency")),
        _rows("external_identifiers", _("External identifiers"), _("external identifier"), "source", "value"),
        FieldPanel("note"),
        FieldPanel("listed"),
    ],
    base_form_class=EntryForm,
)


def survivors_named(entries: Any, query: str) -> Any:
    """Those that bear the name, or that absorbed an entry that does."""
    known, named = merges(), bears_name(query)
    absorbed = Entry.objects.filter(named, merged_into__isnull=False).values_list("pk", flat=True)
    return entries.filter(named) | entries.filter(pk__in={known.survivor(pk) for pk in absorbed})


class ChooserFilterForm(BaseFilterForm):
    q = forms.CharField(label=_("Find a name"), required=False)

    def filter(self, objects: Any) -> Any:
        self.search_query = self.cleaned_data["q"]
        self.is_searching = bool(self.search_query)
        return survivors_named(objects, self.search_query) if self.is_searching else objects


class EntryField(forms.ModelChoiceField):
    def __init__(self, label: Any) -> None:
        entries = Entry.objects.filter(merged_into=None)
        super().__init__(entries, label=label, required=False, widget=AdminSnippetChooser(Entry, icon="group"))


class AnotherEntryForm(forms.Form):
    another = EntryField(_("Add another entry"))


class TargetForm(forms.Form):
    """An entry that exists, or the name of a new one."""

    entry = EntryField(_("An existing entry"))
    new_name = forms.CharField(label=_("Or a new entry, named"), required=False, max_length=MAX_NAME)

    def clean_new_name(self) -> str:
        try:
            return self.cleaned_data["new_name"] and stored_name(self.cleaned_data["new_name"])
        except NotationError as error:
            raise forms.ValidationError(str(error)) from None

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["entry"]) == bool(self.cleaned_data["new_name"]):
            self.add_error("entry", gettext("Choose an entry or name a new one, but not both."))

    def target(self, user: Any, **fields: Any) -> Entry:
        if entry := self.cleaned_data["entry"]:
            return entry
        entry = Entry.objects.create(name=self.cleaned_data["new_name"], **fields)
        entry.save_revision(user, log_action="wagtail.create", clean=False)
        return entry


class RosterForm(forms.Form):
    file = forms.FileField(label=_("Roster file"))
    dry_run = forms.BooleanField(label=_("Only check it, and change nothing"), required=False)
