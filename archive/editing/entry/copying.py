"""A new record that starts from another: a copy on the entry form, or the second half of a case that is split."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive.catalogue import creating, identifiers
from archive.catalogue.revising import change_records
from archive.catalogue.spans import read_scan_number
from archive.catalogue.tree import tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import latest_versions, load_whole
from archive.editing.admin_page import AdminPage
from archive.editing.entry.inputs import as_browser_sends
from archive.fields import codecs, fields_of
from archive.models import Case, Record
from archive.models.case import MAX_PAGE
from archive.models.record import MAX_FULL_TEXT, MAX_SUMMARY
from codetables.book import codebook
from codetables.locks import write_lock

SPLIT_LOG_ACTION = "yishi.split"
_NOT_COPIED = ("number", "reel", "supplied_last_scan_number")


def copy_onto(record: Record, original: Record) -> None:
    """Everything but what identifies the original, and its files. Access is copied, since the words are."""
    stored = [field.codec for field in fields_of(original) if isinstance(field.codec, codecs.Stored)]
    columns = [name for codec in stored for name in (codec.attribute, getattr(codec, "note", ""))]
    for name in (*columns, "classification_id", "case_type", "interpellation_id", "segment_list"):
        if name and name not in _NOT_COPIED and hasattr(original, name):
            setattr(record, name, getattr(original, name))
    record.loaded_parts = original.parts


class SplitForm(forms.Form):
    """Each field comes twice: `first_…` for the case itself, and `second_…` for the new one."""

    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, case: Case) -> None:
        super().__init__(data)
        self.columns = ["summary", *["full_text"] * bool(case.full_text), "first_page", "last_page"]
        self.fields["seen"].initial = case.modified_at.isoformat()
        labels = {field.key: field.label for field in fields_of(case)}
        for half in ("first", "second"):
            for name in self.columns:
                value = getattr(case, name)
                made: forms.Field = forms.IntegerField(min_value=0, max_value=MAX_PAGE, required=value is not None)
                if isinstance(value, str):
                    most = MAX_SUMMARY if name == "summary" else MAX_FULL_TEXT
                    made = forms.CharField(
                        widget=forms.Textarea({"rows": 4}), required=name == "summary", max_length=most
                    )
                made.label, made.initial = labels[name], value
                self.fields[f"{half}_{name}"] = made

    def halves(self) -> list[tuple[str, list[forms.BoundField]]]:
        headings = {"first": gettext("This case keeps"), "second": gettext("The new case gets")}
        return [(heading, [self[f"{half}_{name}"] for name in self.columns]) for half, heading in headings.items()]

    def values(self, half: str) -> dict[str, object]:
        typed = {name: self.cleaned_data[f"{half}_{name}"] for name in self.columns}
        return {name: as_browser_sends(value) if isinstance(value, str) else value for name, value in typed.items()}

    def clean(self) -> None:
        if not self.errors and self.values("first") == self.values("second"):
            raise ValidationError(gettext("Divide the summary or the pages between the two cases."))


def split(record: Case, first: dict[str, object], second: dict[str, object], user: Actor) -> Case:
    """The case is edited, and the new one is a draft with the book's next 案號. Neither is published."""

    def fill(version: Record, values: dict[str, object]) -> None:
        for name, value in values.items():
            setattr(version, name, value)
        version.check_values()

    with write_lock():
        latest, place = latest_versions([record])[record.pk], tree().place_of(record)
        new = Case(live=False, imported=record.imported)
        copy_onto(new, latest)
        fill(new, second)
        new.level_id, new.number = place.level.id, identifiers.next_case_number(place.book(new.volume), new.case_type)
        new.supplied_scan_number = _shifted_scan_number(latest, new.first_page)  # type: ignore[arg-type]
        new.identifier = identifiers.generate(new, place, codebook())
        identifiers.check_free(new.identifier or "", None)
        data = {"new": new.identifier}
        change_records(
            [record], lambda version: fill(version, first), user=user, action=SPLIT_LOG_ACTION, data=data
        ).raise_if_refused()
        creating.create_records([new], user=user)
    return new


def _shifted_scan_number(case: Case, first_page: int | None) -> str:
    """An older 掃描號 names the case's first page, so the new case's is as many pages further on."""
    number = read_scan_number(case.supplied_scan_number)
    if number is None or first_page is None or case.first_page is None:
        return case.supplied_scan_number
    return f"{number[0]}-{max(0, number[1] + first_page - case.first_page):04d}"


class SplitView(AdminPage):
    template_name = "archive/editing/split.html"
    page_title = _("Split into two cases")
    header_icon = "cut"

    def allowed(self) -> bool:
        record = load_whole([self.kwargs["pk"]]).get(self.kwargs["pk"])
        if not isinstance(record, Case):
            raise Http404
        self.record, user = record, self.request.user
        self.parent = {"url": reverse("wagtailadmin_pages:edit", args=[record.pk]), "label": record.title[:30]}
        rights = record.permissions_for_user(user)
        may_add = record.get_parent().permissions_for_user(user).can_add_subpage()
        return rights.can_edit() and may_add and not rights.page_locked()

    def form(self, data: Any = None) -> SplitForm:
        return SplitForm(data, latest_versions([self.record])[self.record.pk])  # type: ignore[arg-type]

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.show(form=self.form())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        form = self.form(request.POST.copy())
        if not form.is_valid():
            return self.show(form=form)
        try:
            with write_lock():
                record = load_whole([pk])[pk]
                if form.cleaned_data["seen"] != (now := record.modified_at.isoformat()):
                    form.data["seen"] = now  # type: ignore[index]
                    message = gettext("Not saved: the case changed after you opened this page. It now reads: %(text)s")
                    raise ValidationError(message % {"text": record.draft_title})
                new = split(record, form.values("first"), form.values("second"), request.user)  # type: ignore[arg-type]
        except ValidationError as error:
            form.add_error(None, error.messages)
            return self.show(form=form)
        back = messages.button(self.parent["url"], gettext("Open the first case"))  # type: ignore[index]
        message = gettext("This is the new case. Check its names and dates, then submit both cases.")
        messages.success(request, message, buttons=[back])
        return redirect("wagtailadmin_pages:edit", new.pk)
