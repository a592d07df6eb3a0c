"""Confirms an action on the chosen records, then runs it: at once if they are few, as a job otherwise."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.generic import FormView
from wagtail.admin import messages

from archive import jobs
from archive.access.permissions import granted_paths
from archive.catalogue.bulk_sql import batched
from archive.catalogue.versions import load_whole
from archive.editing.listing import states
from archive.editing.listing.chosen import ChosenRecordsPage
from archive.editing.listing.rows import rows_of
from archive.editing.openings import OpeningList
from archive.editing.review import running
from archive.editing.review.actions import Action, Decision
from archive.editing.review.forms import EditForm
from archive.models import Card

AT_ONCE = 10
SHOWN = 10


class ActionView(ChosenRecordsPage, FormView):
    template_name = "archive/review/confirm.html"
    action_class: type[Action] = Action

    def allowed(self) -> bool:
        return bool(granted_paths(self.request.user, self.action_class.permission))

    def action(self, **options: Any) -> Action:
        picked = "id" in self.params or self.params.get("state") == "withdrawn"
        return self.action_class(self.request.user, {**options, "picked": picked})

    @cached_property
    def widest(self) -> QuerySet[Card]:
        return self.action(unsubmitted=True).candidates(self.cards)

    @cached_property
    def unsubmitted(self) -> int:
        return self.widest.exclude(states.SUBMITTED).count() if issubclass(self.action_class, Decision) else 0

    def get_form(self, form_class: Any = None) -> forms.Form:
        arguments = self.get_form_kwargs()
        if issubclass(self.action_class.form_class, EditForm):
            level_ids = self.widest.order_by().values_list("level_id", flat=True).distinct()
            arguments |= {"user": self.request.user, "places": [self.selection.levels.nodes[pk] for pk in level_ids]}
        form = self.action_class.form_class(**arguments)
        if "unsubmitted" in form.fields:
            field = form.fields["unsubmitted"]
            # An import is reviewed as a whole. Elsewhere, unsubmitted drafts may be half typed.
            field.initial = bool(self.params.get("import") or self.params.get("id"))
            field.label = f"{field.label} ({self.unsubmitted:,})"
            if not self.unsubmitted:
                del form.fields["unsubmitted"]
        return form

    def get_page_title(self) -> str:
        return str(self.action_class.label)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        total = self.widest.count()
        if "openings" not in kwargs:
            kwargs["openings"] = self.openings(self.action(unsubmitted=True))
        apart = [item.openings[0].page_id for item in kwargs["openings"].items]
        return super().get_context_data(
            action=self.action(),
            total=total,
            waiting=total - self.unsubmitted if issubclass(self.action_class, Decision) else None,
            rows=rows_of(list(self.widest.exclude(pk__in=apart).order_by("position")[:SHOWN]), self.selection.levels),
            notice=self.action().notice(self.widest),
            seen_at=self.seen_at.isoformat(),
            **kwargs,
        )

    def openings(self, action: Action) -> OpeningList:
        ids = list(action.may_open(self.widest).order_by("position").values_list("pk", flat=True))
        found = (opening for some in batched(ids, running.BATCH) for opening in action.openings(load_whole(some)))
        return OpeningList(found)

    def form_valid(self, form: forms.Form) -> HttpResponse:
        action = self.action(**form.cleaned_data)
        openings = self.openings(self.action(**form.cleaned_data | {"unsubmitted": True}))
        # What an edit opens depends on its form, so it can be shown only now.
        if isinstance(form, EditForm) and openings.count and "openings_shown" not in self.request.POST:
            return self.render_to_response(self.get_context_data(form=form, openings=openings))
        openings.accept_ticks()
        ids = list(action.candidates(self.cards).order_by("position").values_list("pk", flat=True))
        if notice := action.notice(action.candidates(self.cards)):
            messages.warning(self.request, notice)
        if len(ids) > AT_ONCE:
            return self._start_job(action, ids)
        run = running.Run(action, ids, self.seen_at)
        run.finish()
        report = messages.warning if run.progress.refused or not run.progress.changed else messages.success
        report(self.request, run.progress.message(action))
        for problem in run.progress.problems:
            edit = messages.button(reverse("wagtailadmin_pages:edit", args=[problem["id"]]), _("Edit"))
            messages.warning(self.request, f"{problem['title'][:70]}：{problem['reason']}", buttons=[edit])
        return redirect(self.next_url)

    def _start_job(self, action: Action, ids: list[int]) -> HttpResponse:
        job = jobs.enqueue(
            running.JOB,
            " · ".join([str(action.label), *self.selection.in_words()]),
            self.request.user,
            action=action.name,
            options=action.options,
            ids=ids,
            seen_at=self.seen_at.isoformat(),
            language=translation.get_language(),
            url=self.next_url,
        )
        return redirect("job", job.pk)
