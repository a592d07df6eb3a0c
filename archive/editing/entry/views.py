"""Wagtail's create and edit views, made to validate and save under one lock and to go on to the next record."""

from contextlib import suppress
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import escape
from django.utils.translation import gettext as _
from wagtail.admin.ui.components import MediaContainer
from wagtail.admin.ui.side_panels import ChecksSidePanel
from wagtail.admin.views.pages import create, edit, revisions
from wagtail.models import Page

from archive.access.consent import OpeningRefused
from archive.catalogue.tree import tree
from archive.editing.entry import defaults, placing, staleness
from archive.editing.entry.copying import copy_onto
from archive.editing.entry.layout import NAMED_BY
from archive.fields import missing_required
from archive.models import Case, Kind, Record, Tape
from archive.models.base import CataloguePage
from codetables.locks import write_lock
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_volume


def add_url(model: Any, level_id: int) -> str:
    return reverse("wagtailadmin_pages:add", args=["archive", model._meta.model_name, level_id])


def _catalogue_status(templates_of: Any, context: Any) -> list[str]:
    """Wagtail's privacy is off here, and its count of references knows nothing of 關聯."""
    return [name for name in templates_of(context) if not name.endswith(("privacy.html", "usage.html"))]


class Entry:
    """Posting with `?check` saves nothing, and answers with what the form makes of the values so far."""

    request: Any
    page: Any
    form: Any
    form_class: Any
    expects_json_response: bool

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        dispatch = super().dispatch  # type: ignore[misc]
        if request.method != "POST" or "check" in request.GET:
            return dispatch(request, *args, **kwargs)
        # What validation finds free, such as a 案號, must still be free when it is saved.
        with write_lock():
            return dispatch(request, *args, **kwargs)

    @property
    def is_record(self) -> bool:
        return isinstance(self.page, Record)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "check" in request.GET:
            return self.check() if self.is_record else HttpResponse(status=400)
        if self.is_record:
            self.form_class = partial(self.form_class, deliberate=not self.expects_json_response)
        return super().post(request, *args, **kwargs)  # type: ignore[misc]

    def check(self) -> JsonResponse:
        form = self.form_class(
            self.request.POST, instance=self.page, parent_page=self.level, for_user=self.request.user, deliberate=True
        )
        form.defer_required_fields()
        problems = {name: " ".join(errors) for name, errors in form.errors.items() if name != "segments"}
        return JsonResponse(form.forming() | {"problems": problems, "warnings": form.warnings(), "hints": form.hints()})

    @property
    def level(self) -> Page:
        raise NotImplementedError

    def hang_from(self, level: Page) -> None:
        raise NotImplementedError

    def forget_changes(self) -> None:
        raise NotImplementedError

    def form_valid(self, form: Any) -> HttpResponse:
        if self.is_record and not self.expects_json_response:
            # Whoever saves straight after typing has not seen these beside their fields.
            for name, warning in form.warnings().items():
                form.notices.append(escape(f"{form.described[name].label}：{warning}"))
        try:
            with transaction.atomic():
                if self.is_record and (level := form.destination()):
                    self.hang_from(level)
                response = super().form_valid(form)  # type: ignore[misc]
                if self.is_record and response.status_code == (200 if self.expects_json_response else 302):
                    form.finish()
        except OpeningRefused:
            raise  # The middleware asks first.
        except ValidationError as error:
            # The model refused what the form let through. Show why, with everything still typed in.
            self.forget_changes()
            for name, problems in error.update_error_dict({}).items():
                form.add_error(name if name in form.fields else None, problems)
            form.restore_required_fields()
            return self.form_invalid(form)  # type: ignore[attr-defined]
        if self.is_record and not self.expects_json_response:
            for notice in form.notices:
                messages.warning(self.request, notice)
        return response

    def next_form(self) -> HttpResponse | None:
        if not (self.is_record and "next-record" in map(self.request.POST.get, ("action-save", "action-submit"))):
            return None
        place = tree().place_of(self.page)
        if not self.page.imported and (missing := missing_required(self.page, place, self.form.book)):
            message = _("That draft cannot be submitted until it has: %(fields)s.")
            messages.warning(self.request, message % {"fields": "、".join(str(field.label) for field in missing)})
        return redirect(f"{add_url(type(self.page), place.level.id)}?after={self.page.pk}")

    def redirect_away(self) -> HttpResponse:
        return self.next_form() or super().redirect_away()  # type: ignore[misc]

    def redirect_and_remain(self) -> HttpResponse:
        return self.next_form() or super().redirect_and_remain()  # type: ignore[misc]

    def get_side_panels(self) -> MediaContainer:
        # The checks panel would render a preview at every change, to test markup that staff cannot alter.
        panels = super().get_side_panels()  # type: ignore[misc]
        if isinstance(self.page, CataloguePage):
            panels[0].get_status_templates = partial(_catalogue_status, panels[0].get_status_templates)
        return MediaContainer(panel for panel in panels if not isinstance(panel, ChecksSidePanel))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)  # type: ignore[misc]
        if isinstance(self.page, CataloguePage) and not self.is_record:
            context["autosave_enabled"] = False  # A half-typed code would make a level of its own.
        context["offers_next"] = self.is_record and not (self.page.first_published_at or context.get("page_locked"))
        context["offers_submit"] = any(item.name == "action-submit" for item in context["action_menu"].menu_items)
        return context


class CreateView(Entry, create.CreateView):
    template_name = "archive/editing/create.html"
    parent_page: Page

    @property
    def level(self) -> Page:
        return self.parent_page

    def get(self, request: HttpRequest) -> HttpResponse:
        if isinstance(self.page, Case | Tape):
            defaults.offer_as_origin(tree().place(self.parent_page.pk).fonds)
        if isinstance(self.page, Case) and request.GET.get("kind") == Kind.GAZETTE:
            self.page.case_type = Kind.GAZETTE.value
        if isinstance(self.page, Case):
            with suppress(NotationError):
                self.page.volume = parse_volume(request.GET.get("volume", ""))
        if self.is_record:
            self.form_class = partial(self.form_class, previous=self.previous_record())
        if self.is_record and (original := self.record_named("copy")):
            self.form_class = partial(self.form_class, prefill=partial(copy_onto, original=original))
        return super().get(request)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        is_autosave = self.is_record and self.expects_json_response and "check" not in request.GET
        if is_autosave and not any(request.POST.get(name, "").strip() for name in NAMED_BY[self.form_class.shape]):
            message = _("A new record is saved automatically once it has a title.")
            return self.json_error_response("validation_error", message)
        return super().post(request, *args, **kwargs)

    def previous_record(self) -> Any:
        return self.record_named("after")

    def record_named(self, parameter: str) -> Any:
        pk = self.request.GET.get(parameter, "")
        if not (pk.isdecimal() and len(pk) < 10):
            return None
        found = self.page_class.objects.filter(pk=int(pk)).first()
        if found and found.permissions_for_user(self.request.user).can_edit():
            return found.get_latest_revision_as_object()
        return None

    def hang_from(self, level: Page) -> None:
        self.parent_page, self.page.level_id = level, level.pk

    def forget_changes(self) -> None:
        self.page, self.parent_page = self.page_class(owner=self.request.user), self.form.parent_page


class Editing(Entry):
    real_page_record: Page
    parent: Page
    is_out_of_date: bool
    is_reverting: bool

    @property
    def level(self) -> Page:
        return self.parent

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if isinstance(self.page, CataloguePage) and not self.page.latest_revision_id:
            # The form names the revision it was loaded from, by which Wagtail notices someone else's edit.
            self.page.ensure_revision()
            self.page.refresh_from_db(fields=["latest_revision"])
            self.latest_revision = self.page.latest_revision
        return super().get(request, *args, **kwargs)  # type: ignore[misc]

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # Wagtail asks this of an autosave alone.
        if "check" not in request.GET and not self.expects_json_response:
            if self.is_out_of_date:
                loaded = staleness.loaded_version(self.real_page_record, request.POST)
                latest = self.real_page_record.specific.get_latest_revision_as_object()
                return self.hold_back(staleness.who_changed_what(latest, loaded), loaded, latest)
            if request.POST.get("loaded_live") == "yes" and not self.page.live:
                return self.hold_back(_("Not saved: this was withdrawn after you opened it. Check it, and save again."))
        return super().post(request, *args, **kwargs)

    def hold_back(self, message: str, loaded: Page | None = None, latest: Page | None = None) -> HttpResponse:
        make_form = partial(self.form_class, parent_page=self.parent, for_user=self.request.user)
        posted = self.request.POST
        if loaded and latest and not self.is_reverting:
            posted = staleness.merged(posted, loaded, latest, make_form)
        self.form, self.has_unsaved_changes = make_form(posted, instance=self.page), True
        self.form.defer_required_fields()
        self.form.is_valid()
        self.form.restore_required_fields()
        messages.error(self.request, escape(message))
        return self.render_to_response(self.get_context_data())  # type: ignore[attr-defined]

    def workflow_action_is_valid(self) -> bool:
        if self.page.current_workflow_task is None or "workflow-action-name" not in self.request.POST:
            messages.warning(self.request, _("This review was already decided, so your decision was not recorded."))
            return False
        return bool(super().workflow_action_is_valid())  # type: ignore[misc]

    def add_save_confirmation_message(self) -> None:
        # Wagtail confirms a review decision in the words for a saved draft.
        decisions = {"approve": _("“%(title)s” is approved."), "reject": _("“%(title)s” is returned.")}
        if decision := decisions.get(getattr(self, "workflow_action", "")):
            messages.success(self.request, decision % {"title": self.page.get_admin_display_title()})
        else:
            super().add_save_confirmation_message()  # type: ignore[misc]

    def hang_from(self, level: Page) -> None:
        self.page.ensure_revision()
        placing.relocate(self.page, level, self.request.user)

    def forget_changes(self) -> None:
        self.real_page_record = Page.objects.get(pk=self.page.pk)
        self.page = self.get_object()  # type: ignore[attr-defined]


class EditView(Editing, edit.EditView):
    def get_template_names(self) -> list[str]:
        whole_record_form = self.is_record and not self.hydrate_create_view
        return ["archive/editing/edit.html"] if whole_record_form else super().get_template_names()


class RevertView(Editing, revisions.RevisionsRevertView):
    pass
