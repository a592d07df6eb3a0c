"""The first screen of the desk: which volume is being keyed."""

from typing import Any

from django import forms
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from wagtail.admin.views.generic.base import WagtailAdminTemplateMixin
from wagtail.models import Page

from archive.access import Viewer, under
from archive.catalogue import levels
from archive.catalogue.loading import MODELS
from archive.catalogue.tree import tree
from archive.editing.entry import placing
from archive.editing.entry.inputs import TextInput
from archive.editing.entry.layout import HELP
from archive.editing.entry.views import add_url
from archive.models import Card, Case, Kind
from codetables.book import codebook
from codetables.notation.meetings import parse_volume

_REMEMBERED = "entry_start"


class StartForm(forms.Form):
    fonds = forms.TypedChoiceField(label=_("Fonds"), coerce=int)
    kind = forms.ChoiceField(label=_("Record type"), choices=Kind.choices, initial=Kind.PROCEEDINGS)

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user, self.levels = user, tree()
        viewer = Viewer.of(user, self.levels)
        mine = [node for node in self.levels.roots if viewer.is_staff(node.id)]
        self.fields["fonds"].choices = [(node.id, f"{node.code} {node.title}") for node in mine]  # type: ignore[attr-defined]
        self.fields["fonds"].widget.attrs["autofocus"] = True
        for name, made in placing.meeting_inputs(None, codebook()).items():
            self.fields[name], made.help_text = made, HELP[name]
        self.fields["volume"] = TextInput(None, "", parse_volume, label=_("Volume"))
        self.fields["volume"].help_text = _("Leave it empty to go on with the book that was keyed last.")

    def clean(self) -> None:
        if self.errors:
            return
        values = self.cleaned_data
        meeting = [] if values["kind"] == Kind.FILE else [values[name] for name in placing.MEETING]
        if meeting and not values["term"]:
            self.add_error("term", gettext("This field is required."))
        elif meeting and values["sitting"] and not values["session"]:
            self.add_error("session", gettext("A sitting needs its session."))
        elif not placing.may_add_under(self.user, placing.nearest_level(self.levels.nodes[values["fonds"]], meeting)):
            self.add_error("fonds", gettext("You may not add records there."))

    def level_id(self) -> int:
        values = self.cleaned_data
        fonds = Page.objects.get(pk=values["fonds"]).specific
        if values["kind"] != Kind.FILE:
            return levels.ensure_meeting(fonds, *(values[name] for name in placing.MEETING)).pk
        # The form moves the item to the series of whichever 類 is chosen on it.
        if series := [node for node in self.levels.nodes[fonds.pk].children if node.type == "series"]:
            return series[0].id
        tops = [top for top in codebook().children(fonds.file_scheme_id) if not top.retired]
        return levels.ensure_series(fonds, tops[0] if tops else None)[0].pk


def last_case(level_id: int, kind: str, volume: int | None) -> int | None:
    """Where keying stopped in that book of the session, or else in the book of the session's newest case."""
    place = tree().place(level_id)
    if volume is None:
        session = place.node("session")
        cards = Card.objects.filter(under(session or place.level), kind=kind, session_id=session.id if session else 0)
        newest = cards.order_by("-pk").values_list("pk", flat=True).first()
        volume = Case.objects.filter(pk=newest).values_list("volume", flat=True).first()
    cases = Case.objects.filter(book=place.book(volume), case_type=kind)
    return cases.order_by(F("number").desc(nulls_last=True), "-pk").values_list("pk", flat=True).first()


class StartView(WagtailAdminTemplateMixin, FormView):
    template_name = "archive/editing/start.html"
    form_class = StartForm
    page_title = _("Key in records")
    header_icon = "edit"

    def get_breadcrumbs_items(self) -> list[dict[str, Any]]:
        return [*self.breadcrumbs_items, {"url": "", "label": self.page_title}]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"user": self.request.user}

    def get_initial(self) -> dict[str, Any]:
        return self.request.session.get(_REMEMBERED, {})

    def form_valid(self, form: StartForm) -> HttpResponse:
        self.request.session[_REMEMBERED] = form.cleaned_data | {"volume": ""}
        kind, volume, level_id = form.cleaned_data["kind"], form.cleaned_data["volume"], form.level_id()
        query = {"kind": kind if kind == Kind.GAZETTE else None}
        if MODELS[kind] is Case:
            query |= {"volume": volume, "after": last_case(level_id, kind, volume)}
        given = urlencode({name: value for name, value in query.items() if value is not None})
        return redirect(add_url(MODELS[kind], level_id) + (f"?{given}" if given else ""))
