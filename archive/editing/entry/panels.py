"""The edit handlers: one untabbed form for each kind of record and level."""

from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from wagtail.admin.panels import FieldPanel, FieldRowPanel, MultiFieldPanel, ObjectList, Panel
from wagtail.admin.staticfiles import versioned_static
from wagtail.models import WorkflowState

from archive import access
from archive.access.consent import Consent
from archive.access.opening import openings_before_publishing
from archive.catalogue.moving import requested_place
from archive.editing.entry.case_form import CaseForm
from archive.editing.entry.comparison import comparisons
from archive.editing.entry.file_form import FileItemForm
from archive.editing.entry.layout import NAMED_BY, SECTIONS
from archive.editing.entry.level_form import LevelForm
from archive.editing.entry.names import link_labels
from archive.editing.entry.tape_form import TapeForm
from archive.editing.entry.views import add_url
from archive.editing.openings import OpeningList
from archive.media.panels import TapePlayerPanel
from archive.models import Card, Case, FileItem, Fonds, Series, Tape

FORMS: dict[type, Any] = {Case: CaseForm, Tape: TapeForm, FileItem: FileItemForm}
_SCRIPTS = ("keyboard", "saving", "forming", "classes", "suggestions", "chips", "checklist", "rows", "segments")


class EntryPanel(ObjectList):
    """Lays out a record form's inputs by archive.editing.entry.layout. Its children go beside the segments."""

    class BoundPanel(ObjectList.BoundPanel):
        template_name = "archive/editing/entry.html"

        def is_shown(self) -> bool:
            return True

        def render_missing_fields(self) -> str:
            return ""

        def get_comparison(self) -> list[Any]:
            return comparisons(self.instance)

        @property
        def media(self) -> forms.Media:
            scripts: Any = [forms.Script(versioned_static(f"editing/{name}.js"), defer=True) for name in _SCRIPTS]
            return super().media + forms.Media(js=scripts, css={"all": [versioned_static("editing/entry.css")]})

        def get_context_data(self, parent_context: Any = None) -> dict[str, Any]:
            form, formed = self.form, self.form.forming()
            sections = [
                (
                    section.heading,
                    [(form[name], width, formed["echoes"].get(name, "")) for name, width in section.slots],
                )
                for section in SECTIONS[form.shape]
            ]
            settings = {
                "names": reverse("entry_names", args=[form.place.level.id]),
                "checklist": reverse("entry_checklist", args=[form.place.level.id]),
                "matches": reverse("entry_matches", args=[form.place.level.id]),
                "tags": reverse("wagtailadmin_tag_autocomplete"),
                "upload": reverse("entry_upload", args=[form.place.level.id]),
                "related": reverse("entry_related", args=[form.place.level.id]),
                "namedBy": [] if self.instance.pk else NAMED_BY[form.shape],
                "links": link_labels(form.parts.names),
                "classes": form.classes.options() if hasattr(form, "classes") else {},
            }
            context = {"form": form, "formed": formed, "sections": sections, "settings": settings}
            return super().get_context_data(parent_context) | context | self._status()

        @property
        def reverts(self) -> bool:
            return "revision_id" in self.request.resolver_match.kwargs

        def _status(self) -> dict[str, Any]:
            record = self.instance
            card = Card.objects.filter(pk=record.pk).first() if record.pk else None
            if card is None:
                return {}
            state = record.current_workflow_state
            returned = state and state.status == WorkflowState.STATUS_NEEDS_CHANGES
            return {
                "record": record,
                "card": card,
                "reasons": access.reasons_hidden(card, self.form.levels),
                "openings": OpeningList(
                    openings_before_publishing(record, record)
                    if record.has_unpublished_changes or self.reverts
                    else [],
                    may_tick=Consent(self.request.user).may_open([record.path]),
                ),
                "copy_url": f"{add_url(type(record), card.level_id)}?copy={record.pk}",
                "may_split": isinstance(record, Case)
                and not record.permissions_for_user(self.request.user).page_locked(),
                "may_discard": card.modified_by_id == self.request.user.pk
                and record.has_unpublished_changes
                and not card.withdrawn,
                "moving_to": requested_place(record.pk),
                "returned": state.current_task_state if returned else None,
                "may_renumber": self.form.identifier_is_fixed
                and record.permissions_for_user(self.request.user).can_publish(),
            }


def _level_panels(model: type) -> list[Panel]:
    panels: list[Panel] = [FieldPanel("code"), FieldPanel("title"), FieldPanel("description")]
    if model is Series:
        panels.append(FieldPanel("classification"))
    if model is Fonds:
        custody = ["institution_code", "holder", "default_repository", "default_shelf"]
        numbering = ["council", "identifier_scheme", "case_scheme", "file_scheme"]
        panels += [
            MultiFieldPanel(numbering, heading=_("Names, identifiers and classes")),
            MultiFieldPanel(custody, heading=_("Custody")),
            MultiFieldPanel(["contact", "terms_of_use"], heading=_("Shown on the notices of restricted files")),
        ]
        panels.append(
            FieldPanel(
                "masks_petitioners",
                help_text=_("The public sees ○ wherever a case or its pages name its petitioners."),
            )
        )
    note = _("Outside these dates, everything under this level is hidden from the public.")
    return [*panels, MultiFieldPanel([FieldRowPanel(["opens_on", "closes_on"])], heading=_("Access"), help_text=note)]


def edit_handler_for(model: Any) -> Panel:
    if model in FORMS:
        panel = EntryPanel([TapePlayerPanel()] if model is Tape else [], base_form_class=FORMS[model])
    elif hasattr(model, "read_code"):
        panel = ObjectList(_level_panels(model), base_form_class=LevelForm)
    else:
        panel = ObjectList([], base_form_class=model.base_form_class)
    return panel.bind_to_model(model)
