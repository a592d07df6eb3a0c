"""What the forms of cases and tapes share: their 屆, 大會 and 會次."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.catalogue.levels import ensure_meeting
from archive.catalogue.tree import Place, in_words, missing_node
from archive.editing.entry import placing
from archive.editing.entry.record_form import RecordForm


class MeetingRecordForm(RecordForm):
    def add_inputs(self) -> None:
        super().add_inputs()
        for name, made in placing.meeting_inputs(self.place, self.book).items():
            made.disabled = self.was_published
            self.add_input(name, made)
        self.fields["opened_in"] = forms.CharField(required=False, widget=forms.HiddenInput)
        self.fields["opened_in"].initial = f"{self.place.level.id} {self.place.level.url}"

    def _describe_inputs(self) -> None:
        super()._describe_inputs()
        self.fields["term"].required = True

    @property
    def meeting(self) -> list[str]:
        values = self.values
        return [values[name] for name in placing.MEETING]

    @property
    def changes_place(self) -> bool:
        return self.meeting != [self.place.code(name) for name in placing.MEETING]

    def checks(self) -> list[Any]:
        return [self.check_place, *super().checks()]

    def check_place(self) -> None:
        if not (self.readable(*placing.MEETING) and self.changes_place):
            return
        term, session, sitting = self.meeting
        if self._names_a_refiled_level():
            message = _("After you opened this form, its level was refiled as %(place)s. Correct the place here.")
            raise ValidationError({"term": message % {"place": in_words(self.place.level)}})
        if not term:
            raise ValidationError({"term": _("This field is required.")})
        if sitting and not session:
            raise ValidationError({"session": _("A sitting needs its session.")})
        if not placing.may_add_under(self.for_user, placing.nearest_level(self.place.path[0], self.meeting)):
            raise ValidationError({"term": _("You may not add records there.")})

    def typed_place(self) -> Place:
        path = self.place.path[:1]
        for level, code in zip(placing.MEETING, self.meeting, strict=True):
            path += [path[-1].child(code) or missing_node(level, code, code)] if code else []
        return Place(path, self.place.fonds)

    def _names_a_refiled_level(self) -> bool:
        """Saving would make the level again at its old address."""
        pk, _space, url = self.values.get("opened_in", "").partition(" ")
        is_named = url.split("/")[2:-1] == [code for code in self.meeting if code]
        return is_named and not any(str(node.id) == pk and node.url == url for node in self.place.path[0].walk())

    def destination(self) -> Page | None:
        if not self.changes_place:
            return None
        return ensure_meeting(Page.objects.get(pk=self.place.fonds.pk).specific, *self.meeting)

    def forming(self) -> dict[str, Any]:
        formed = super().forming()
        for (name, (model, _label)), code in zip(placing.MEETING.items(), self.meeting, strict=True):
            if code:
                formed["echoes"][name] = model.name_of_code(code)
        return formed
