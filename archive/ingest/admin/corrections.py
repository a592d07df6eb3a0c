"""The pages on which text is replaced, or a field is set, in the records that the listing chose."""

import datetime
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive import jobs
from archive.access.permissions import granted_paths
from archive.editing.entry.comparison import brief_diff
from archive.editing.listing.chosen import ChosenRecordsPage
from archive.editing.openings import OpeningList
from archive.ingest.corrections import Correction, Corrector, Replacement, Setting
from archive.ingest.options import Progress
from archive.ingest.undo import IMPORT_LOCK
from archive.models import Import, Job
from codetables.locks import named_lock

JOB = "correction"
PER_PAGE = 200
AT_ONCE = 100


class CorrectionForm(forms.Form):
    correction_class: ClassVar[type[Correction]]
    field = forms.ChoiceField(label=_("Field"), initial="案由")
    publish = forms.BooleanField(label=_("Apply it to published records at once"), required=False, initial=True)

    def __init__(self, data: Any, *, may_publish: bool) -> None:
        super().__init__(data)
        groups: dict[Any, list[tuple[str, str]]] = {}
        for header, field in self.correction_class.choices().items():
            groups.setdefault(field.group.label, []).append((header, header))
        self.fields["field"].choices = list(groups.items())  # type: ignore[attr-defined]
        publish = self.fields.pop("publish")
        if may_publish:
            self.fields["publish"] = publish

    @property
    def texts(self) -> list[str]:
        """The correction's arguments."""
        return [self.cleaned_data[name] for name in self.fields if name != "publish"]

    def clean(self) -> None:
        if not self.errors:
            self.correction = self.correction_class(*self.texts)


class ReplaceForm(CorrectionForm):
    correction_class = Replacement
    find = forms.CharField(label=_("Text to find"), strip=False, max_length=2000)
    replacement = forms.CharField(label=_("Replace it with"), strip=False, max_length=2000, required=False)


class SetForm(CorrectionForm):
    correction_class = Setting
    value = forms.CharField(label=_("New value"), required=False)

    def __init__(self, data: Any, *, may_publish: bool) -> None:
        super().__init__(data, may_publish=may_publish)
        self.fields["field"].initial = "典藏位置"


def _ids(text: str) -> set[int]:
    return {int(word) for word in text.split() if word.isdecimal() and len(word) < 10}


class CorrectionView(ChosenRecordsPage):
    """The preview is paged, so its form carries the records that were unticked on other pages."""

    template_name = "archive/ingest/correction.html"
    permission = "change"
    form_class: ClassVar[type[CorrectionForm]]
    explanation: ClassVar[Any]

    def allowed(self) -> bool:
        return super().allowed() and self.request.user.has_perm("archive.add_import")

    def form(self, data: Any = None) -> CorrectionForm:
        return self.form_class(data, may_publish=bool(granted_paths(self.request.user, "publish")))

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show(form=self.form())

    def post(self, request: HttpRequest) -> HttpResponse:
        form, posted = self.form(request.POST), request.POST
        if not form.is_valid():
            return self.show(form=form)
        corrector = Corrector(form.correction, request.user, form.cleaned_data.get("publish", False))
        ids, asked = corrector.matches(self.cards), repr([*form.texts, corrector.publish])
        # Changed boxes above the preview ask for another preview, whichever button was pressed.
        goes_on = posted.get("previewed") == asked and "preview" not in posted
        unticked = _ids(posted.get("unticked", "")) | _ids(posted.get("listed", "")) if goes_on else set()
        unticked -= _ids(" ".join(posted.getlist("change")))
        openings = OpeningList(corrector.openings(ids))
        seen_at = self.seen_at if goes_on else self.opened_at
        if goes_on and "confirm" in posted:
            if wanted := [pk for pk in ids if pk not in unticked]:
                openings.accept_ticks()
                return self.confirm(form, corrector, wanted, seen_at)
            messages.error(request, gettext("Tick at least one record."))
        page = self.page_of(ids, "p", PER_PAGE).paginator.get_page(posted.get("p") if goes_on else 1)
        changes: list[dict[str, Any]] = [
            {
                "change": change,
                "diff": brief_diff(change.before, change.after),
                "ticked": change.record.pk not in unticked,
            }
            for change in corrector.changes(list(page))
        ]
        listed = {item["change"].record.pk for item in changes}
        return self.show(
            form=form,
            page=page,
            changes=changes,
            openings=openings,
            publishes=corrector.publish,
            unticked_elsewhere=len(unticked - listed),
            carried={
                "previewed": asked,
                "seen_at": seen_at.isoformat(),
                "listed": " ".join(map(str, listed)),
                "unticked": " ".join(map(str, unticked - listed)),
            },
        )

    def confirm(
        self, form: CorrectionForm, corrector: Corrector, ids: list[int], seen_at: datetime.datetime
    ) -> HttpResponse:
        run = corrector.start()
        if len(ids) <= AT_ONCE and not _importer_is_busy():
            result = _carry_out(corrector, run, ids, seen_at)
            messages.success(self.request, result["message"])
            return redirect(result["url"])
        arguments: dict[str, Any] = {
            "action": self.name,
            "texts": form.texts,
            "run": run.pk,
            "ids": ids,
            "seen_at": seen_at.isoformat(),
        }
        job = jobs.enqueue(
            JOB, str(form.correction), self.request.user, language=translation.get_language(), **arguments
        )
        return redirect("job", job.pk)


def _importer_is_busy() -> bool:
    """A request must not wait for a long import."""
    with named_lock(IMPORT_LOCK, wait=False) as held:
        return not held


class ReplaceView(CorrectionView):
    name, label, form_class = "replace", _("Find and replace"), ReplaceForm
    explanation = _("The text is matched exactly: 台南 does not match 臺南. You see every change before it is made.")


class SetView(CorrectionView):
    name, label, form_class = "set", _("Set a field"), SetForm
    explanation = _("Write the value as in a spreadsheet; an empty one clears the field. You see every change first.")


VIEWS = {view.name: view for view in (ReplaceView, SetView)}


def _carry_out(
    corrector: Corrector, run: Import, ids: list[int], seen_at: datetime.datetime, progress: Progress | None = None
) -> dict[str, str]:
    report = corrector.write(run, ids, seen_at, progress)
    message = gettext("Changed: %(count)s.") % {"count": f"{report.total('updated'):,}"}
    if refused := report.total("rejected"):
        message += " " + gettext("Left as they were: %(count)s.") % {"count": f"{refused:,}"}
    return {"message": message, "url": reverse("import_detail", args=[run.pk])}


@jobs.handler(JOB)
def run_job(
    job: Job, action: str, texts: list[str], run: int, ids: list[int], seen_at: str, language: str
) -> dict[str, str]:
    with translation.override(language):
        if job.user is None or not job.user.has_perm("archive.add_import"):
            raise jobs.JobError(gettext("The account that started the job is no longer active."))
        try:
            correction = VIEWS[action].form_class.correction_class(*texts)
        except ValidationError as error:
            raise jobs.JobError(" ".join(error.messages)) from None
        started = Import.objects.get(pk=run)
        corrector = Corrector(correction, job.user, started.publish)
        return _carry_out(corrector, started, ids, datetime.datetime.fromisoformat(seen_at), job.report)
