from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.db.models import Prefetch
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages
from wagtail.permissions import page_permission_policy

from archive.access.consent import Opening
from archive.access.permissions import granted_paths
from archive.editing.admin_page import AdminPage
from archive.editing.listing import states
from archive.editing.openings import OpeningList
from archive.ingest.admin import steps, storage
from archive.ingest.admin.forms import OptionsForm, UploadForm
from archive.ingest.admin.history import visible_imports
from archive.ingest.admin.marking import cell_address, marked_copy
from archive.ingest.admin.preview import COUNTS
from archive.ingest.undo import may_undo, openings_on_undo
from archive.jobs import JobError
from archive.models import Card, Import, ImportChange, ImportFile, ImportUpload, Job
from archive.spreadsheets.problems import ERROR, Problem
from archive.spreadsheets.sheet import UnreadableFile

_LISTED_NAMES = 1_000
_SETTLED = (ImportFile.State.DONE, ImportFile.State.REJECTED)


class ImportPage(AdminPage):
    header_icon = "upload"
    parent: dict[str, Any] | None = {"url": reverse_lazy("imports"), "label": _("Import")}

    def allowed(self) -> bool:
        return self.request.user.has_perm("archive.add_import")

    def problems_page(self, problems: list[dict[str, Any]]) -> Any:
        page = self.page_of(problems, "problems")
        page.object_list = [problem | {"cell": cell_address(Problem(**problem))} for problem in page]
        return page


class ImportsView(ImportPage):
    """The upload form, above the history."""

    template_name = "archive/ingest/imports.html"
    page_title = _("Import")
    parent = None

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show_form(UploadForm(request.user))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = UploadForm(request.user, request.POST, request.FILES)
        if not form.is_valid():
            return self.show_form(form)
        upload = storage.store_upload(form.cleaned_data["uploads"], request.user)
        steps.start_dry_run(upload, form.cleaned_data)
        return redirect("import_upload", upload.pk)

    def show_form(self, form: UploadForm) -> HttpResponse:
        user: Any = self.request.user
        files = Prefetch("files", ImportFile.objects.defer("problems", "additions").order_by("pk"))
        runs = visible_imports(user).select_related("user").prefetch_related(files).order_by("-pk")
        history = self.page_of(runs, "history", 20)
        history.object_list = [_summary(run, list(run.files.all())) for run in history]
        waiting = ImportUpload.objects.filter(user=user, run=None).defer("preview").order_by("-pk")
        return self.show(form=form, history=history, waiting=waiting, kept_days=storage.KEPT_DAYS)


def _summary(run: Import, files: list[ImportFile]) -> dict[str, Any]:
    counted = [file for file in files if file.state != ImportFile.State.ROLLED_BACK] or files
    states = {ImportFile.State(file.state) for file in counted}
    unsettled = [state for state in ImportFile.State if state in states and state not in _SETTLED]
    if len(states) == 1 or unsettled:
        state = (unsettled or list(states))[0].label
    else:
        state = _("Partly imported") if states else Job.State.WAITING.label
    return {
        "run": run,
        "files": counted,
        "state": state,
        "counts": {count: sum(getattr(file, count) for file in counted) for count in COUNTS},
    }


class UploadPage(ImportPage):
    def upload(self) -> ImportUpload:
        return get_object_or_404(ImportUpload, pk=self.kwargs["pk"], user=self.request.user)


def _openings(upload: ImportUpload) -> OpeningList:
    found = (upload.preview or {}).get("openings", ())
    return OpeningList((Opening(*values) for values in found), may_tick=upload.publish)


def _chosen_masks(upload: ImportUpload, sent: QueryDict) -> list[str] | None:
    """None unless one of the buttons for personal data was pressed."""
    if not sent.keys() & {"mask", "mask_all", "mask_none"}:
        return None
    hints = (upload.preview or {}).get("hints", ())
    chosen = [hint for hint in hints if "mask_all" in sent or hint == sent.get("mask")]
    return [] if "mask_none" in sent else [*upload.masks, *chosen]


class DryRunView(UploadPage):
    template_name = "archive/ingest/dry_run.html"
    page_title = _("Dry run")

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = self.upload()
        if upload.run_id:
            return redirect("import_detail", upload.run_id)
        if upload.job and not upload.job.finished:
            return redirect("job", upload.job_id)
        form = OptionsForm(request.user, initial={flag: getattr(upload, flag) for flag in steps.FLAGS})
        if (preview := upload.preview) is None:
            return self.show(upload=upload, form=form)
        return self.show(
            upload=upload,
            form=form,
            preview=preview,
            openings=_openings(upload),
            refused=sum(not file["accepted"] for file in preview["files"]),
            has_work=preview["counts"]["created"] or preview["counts"]["updated"],
            problems=self.problems_page(preview["problems"]),
            problem_count=preview["errors"] + preview["warnings"],
            changes=self.page_of(preview["changes"], "changes", 25),
            creations=self.page_of(preview["creations"], "creations", 25),
            additions=[
                (title, len(preview[key]), preview[key][:_LISTED_NAMES])
                for key, title in (
                    ("new_codes", _("New codes and classes")),
                    ("new_levels", _("New levels")),
                    ("new_names", _("New names")),
                )
            ],
        )

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload, form = self.upload(), OptionsForm(request.user, request.POST)
        if "discard" in request.POST:
            storage.discard(upload)
            return redirect("imports")
        if not all(default_storage.exists(stored) for _name, stored in upload.files):
            messages.error(request, gettext("The uploaded files are no longer stored. Upload them again."))
            return redirect("imports")
        if (masks := _chosen_masks(upload, request.POST)) is not None:
            steps.start_dry_run(upload, {flag: getattr(upload, flag) for flag in steps.FLAGS}, masks)
        elif form.is_valid():
            steps.start_dry_run(upload, form.cleaned_data)
        return redirect("import_upload", pk)


class ConfirmView(UploadPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload, seen = self.upload(), request.POST.get("round", "")
        _openings(upload).accept_ticks()
        if not steps.confirm(upload, int(seen) if seen.isdecimal() and len(seen) < 9 else 0):
            messages.warning(request, gettext("The dry run has changed since you saw it. Look again, then confirm."))
            return redirect("import_upload", pk)
        return redirect("job", upload.job_id) if upload.job_id else redirect("import_detail", upload.run_id)


class MarkedCopyView(UploadPage):
    def get(self, request: HttpRequest, pk: int, index: int) -> HttpResponseBase:
        upload = self.upload()
        if index >= len(upload.files):
            raise Http404
        name, stored = upload.files[index]
        try:
            with storage.local_copy(name, stored) as path:
                return marked_copy(path, name, storage.load_problems(stored))
        except (UnreadableFile, JobError) as error:
            messages.error(request, str(error))
            return redirect("import_upload", pk)


class RunPage(ImportPage):
    def run(self) -> Import:
        return get_object_or_404(visible_imports(self.request.user), pk=self.kwargs["pk"])

    def get_page_subtitle(self) -> str:
        return f"#{self.kwargs['pk']}"


class ImportDetailView(RunPage):
    template_name = "archive/ingest/import.html"
    page_title = _("Import result")

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, user = self.run(), request.user
        summary = _summary(run, list(run.files.order_by("pk")))
        upload = ImportUpload.objects.filter(run=run).defer("preview").first()
        importing, undoing = steps.import_job(run), steps.undo_job(run)
        busy = next((job for job in (importing, undoing) if job and not job.finished), None)
        files = summary["files"]
        stands = any(file.state == ImportFile.State.DONE and (file.created or file.updated) for file in files)
        problems = sorted((item for file in files for item in file.problems), key=lambda item: item["level"] != ERROR)
        cards = Card.objects.filter(pk__in=ImportChange.objects.filter(file__run=run).values("record_id"))
        return self.show(
            **summary,
            submitted=cards.filter(states.SUBMITTED).count(),
            can_submit=cards.filter(states.UNFINISHED & ~states.SUBMITTED).exists(),
            upload=upload if upload and upload.user_id == user.pk else None,
            busy=busy,
            failed=next((job for job in (undoing, importing) if job and job.state == Job.State.FAILED), None),
            can_resume=upload is not None and steps.can_resume(upload),
            refused=sum(file.state == ImportFile.State.REJECTED for file in files),
            stands=stands and not busy,
            can_undo=stands and not busy and may_undo(run, user),
            can_review=page_permission_policy.user_has_permission(user, "publish"),
            left=self.page_of(undoing.result.get("left", []) if undoing else [], "left"),
            problems=self.problems_page(problems),
            new_codes=list(dict.fromkeys(code for file in files for code in file.additions.get("listed", []))),
        )


class UndoView(RunPage):
    template_name = "archive/ingest/undo.html"
    page_title = _("Undo the import")

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self.run()
        if run.undone_at:
            return redirect("import_detail", pk)
        self.check(run)
        return self.show(**_summary(run, list(run.files.defer("problems").order_by("pk"))), openings=self.openings(run))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self.run()
        if run.undone_at:
            return redirect("import_detail", pk)
        self.check(run)
        self.openings(run).accept_ticks()
        job = steps.start_undo(run, request.user)
        return redirect("job", job.pk) if job.user_id == request.user.pk else redirect("import_detail", pk)

    def openings(self, run: Import) -> OpeningList:
        user = self.request.user
        return OpeningList(openings_on_undo(run, user), may_tick=bool(granted_paths(user, "publish")))

    def check(self, run: Import) -> None:
        if not may_undo(run, self.request.user):
            raise PermissionDenied
