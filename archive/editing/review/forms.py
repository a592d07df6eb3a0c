from collections.abc import Callable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archive.access.permissions import Reach, granted_paths
from archive.catalogue.tree import Node, tree
from archive.editing.listing.choices import class_choices, code_choices
from archive.fields.codecs import split_tags
from codetables.book import codebook
from codetables.models import Table
from codetables.notation import meetings
from codetables.notation.errors import NotationError

ACCESS_FIELDS = ("secrecy", "jpg_restriction", "tiff_restriction", "video_restriction")
LONGEST_TAG = 100


class ReturnForm(forms.Form):
    comment = forms.CharField(
        label=_("What needs to change"), max_length=2000, widget=forms.Textarea(attrs={"rows": 4})
    )


class ApproveForm(forms.Form):
    unsubmitted = forms.BooleanField(label=_("Include drafts and edits that nobody has submitted"), required=False)


class ReturnManyForm(ReturnForm, ApproveForm):
    pass


class EditForm(forms.Form):
    """`places` are the levels that the chosen records hang from."""

    publish = forms.BooleanField(label=_("Apply it to published records at once"), required=False, initial=True)
    submit = forms.BooleanField(
        label=_("Submit the change to published records for review"), required=False, initial=True
    )

    def __init__(self, *args: Any, user: Any, places: list[Node], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user, self.places = user, places
        reviewed = granted_paths(user, "publish")
        kept = "publish" if all(node.path.startswith(reviewed) for node in places) else "submit"
        last = {name: self.fields.pop(name) for name in ("publish", "submit")}
        self.fields[kept] = last[kept]
        self.set_choices()

    def set_choices(self) -> None:
        raise NotImplementedError


class TagsField(forms.CharField):
    def clean(self, value: Any) -> list[str]:
        tags = split_tags(super().clean(value))
        if any(len(tag) > LONGEST_TAG for tag in tags):
            raise forms.ValidationError(_("A subject takes at most 100 characters."))
        return tags


class ChangeForm(EditForm):
    secrecy = forms.ChoiceField(label=_("Security level"), required=False)
    jpg_restriction = forms.ChoiceField(label=_("JPG use restriction"), required=False)
    tiff_restriction = forms.ChoiceField(label=_("TIFF use restriction"), required=False)
    video_restriction = forms.ChoiceField(label=_("video use restriction"), required=False)
    classification = forms.TypedChoiceField(label=_("Class"), required=False, coerce=int, empty_value=None)
    add_tags = TagsField(label=_("Subjects to add"), required=False, help_text=_("Separate them with semicolons."))
    remove_tags = TagsField(label=_("Subjects to remove"), required=False)

    def set_choices(self) -> None:
        book, levels, unchanged = codebook(), tree(), [("", _("Leave as it is"))]
        fields: dict[str, Any] = self.fields
        for name in ACCESS_FIELDS:
            table = Table.SECRECY if name == "secrecy" else Table.RESTRICTION
            fields[name].choices = unchanged + code_choices(book, table)
        fonds = [levels.fonds_pages[pk] for pk in {node.lineage[0].id for node in self.places}]
        fields["classification"].choices = unchanged + class_choices(book, fonds, retired=False)

    def clean(self) -> None:
        wanted = (*ACCESS_FIELDS, "classification", "add_tags", "remove_tags")
        if not self.errors and not any(self.cleaned_data[name] for name in wanted):
            raise forms.ValidationError(_("Choose at least one change."))


class LevelCodeField(forms.CharField):
    def __init__(self, read: Callable[[str], str], **kwargs: Any) -> None:
        super().__init__(max_length=40, **kwargs)
        self.read = read

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        try:
            return self.read(text) if text else ""
        except NotationError as error:
            raise forms.ValidationError(str(error)) from None


class MoveForm(EditForm):
    fonds = forms.ChoiceField(label=_("Fonds"))
    term = LevelCodeField(meetings.parse_term, label=_("Term"), help_text="09、第九屆")
    session = LevelCodeField(
        meetings.parse_session, label=_("Session"), required=False, help_text="03OA、第三次定期大會"
    )
    sitting = LevelCodeField(
        meetings.parse_sitting, label=_("Sitting"), required=False, help_text=_("If empty, each keeps its own.")
    )
    without_sitting = forms.BooleanField(label=_("Put them directly under the session, in no sitting"), required=False)

    def set_choices(self) -> None:
        allowed = [node for node in Reach(self.user, tree(), "add").nodes if node.type == "fonds"]
        self.fields["fonds"].choices = [(node.code, f"{node.code} {node.title}") for node in allowed]  # type: ignore[attr-defined]
        for nodes in zip(*(place.lineage for place in self.places), strict=False):
            if len({node.id for node in nodes}) == 1:
                self.fields[nodes[0].type].initial = nodes[0].code

    def clean(self) -> None:
        if self.cleaned_data.get("sitting") and self.cleaned_data.get("session") == "":
            self.add_error("session", _("A sitting belongs to a session."))
