"""The page that previews and confirms the refiling of a level, and the job that does it."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive import jobs
from archive.access.consent import OpeningRefused, current
from archive.access.permissions import granted_paths
from archive.access.refiling import may_refile, openings_on_refiling
from archive.catalogue.refiling import Refiling, codes_of, plan_refiling, read_destination, refile
from archive.catalogue.refiling.planning import MODELS
from archive.catalogue.tree import Node, in_words, tree
from archive.catalogue.users import Actor
from archive.editing.admin_page import AdminPage
from archive.editing.openings import OpeningList
from archive.models import Job, Kind

JOB = "review.refile"
# This many records move in about a second.
AT_ONCE = 200


class RefileForm(forms.Form):
    renumber = forms.BooleanField(
        label=_("Renumber published records too. Their old identifiers redirect for good."), required=False
    )

    def __init__(self, data: Any, level: Node, user: Actor) -> None:
        super().__init__(data)
        self.level, self.user = level, user
        for node in level.lineage:
            label = MODELS[node.type]._meta.verbose_name
            self.fields[node.type] = forms.CharField(label=label, initial=node.code, max_length=40)
        self.order_fields([node.type for node in level.lineage])

    def clean(self) -> None:
        if not self.errors:
            address = "/".join(self.cleaned_data[node.type] for node in self.level.lineage)
            self.codes = read_destination(self.level, address)
            if not may_refile(self.user, self.level, self.codes):
                raise ValidationError(gettext("You may not move it there."))


class RefileView(AdminPage):
    """The query string names the destination and gives the preview. Posting to the same address confirms it."""

    template_name = "archive/review/refile.html"
    page_title = _("Refile or recode")
    header_icon = "folder-open-inverse"

    def allowed(self) -> bool:
        level = tree().nodes.get(self.kwargs["pk"])
        if level is None or not level.path.startswith(granted_paths(self.request.user)):
            raise Http404
        self.level = level
        self.parent = {"url": reverse("wagtailadmin_explore", args=[level.id]), "label": level.title}
        return may_refile(self.request.user, level)

    def planned(self) -> tuple[RefileForm, Refiling | None]:
        query = self.request.GET
        form = RefileForm(query if "fonds" in query else None, self.level, self.request.user)
        if not form.is_valid():
            return form, None
        return form, plan_refiling(self.level, form.codes, renumber=form.cleaned_data["renumber"])

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        form, plan = self.planned()
        return self.show(form=form, place=in_words(self.level), **(self.preview(plan) if plan else {}))

    def preview(self, plan: Refiling) -> dict[str, Any]:
        return {
            "plan": plan,
            "destination": " ".join(node.title for node in plan.destination.path),
            "kinds": [(Kind(kind).label, count) for kind, count in plan.kinds.items()],
            "clashes": self.page_of(plan.clashes, "clashes"),
            "identifiers": self.page_of(list(plan.identifiers.values()), "identifiers", 20),
            "openings": OpeningList(openings_on_refiling(plan), may_tick=current().may_open([self.level.path])),
        }

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        form, plan = self.planned()
        if plan is None:
            return self.get(request, pk)
        OpeningList(openings_on_refiling(plan)).accept_ticks()
        arguments = {"level_id": pk, "codes": form.codes, "renumber": form.cleaned_data["renumber"]}
        arguments["seen"] = request.POST.get("seen", "").replace("\0", "") or "-"
        if len(plan.record_ids) > AT_ONCE:
            label = f"{self.page_title} · {in_words(self.level)}"
            job = jobs.enqueue(JOB, label, request.user, language=translation.get_language(), **arguments)
            return redirect("job", job.pk)
        try:
            result = _carry_out(request.user, **arguments)
        except jobs.JobError as error:
            messages.error(request, str(error))
            return redirect(request.get_full_path())
        messages.success(request, result["message"])
        return redirect(result["url"])


def _carry_out(user: Actor, level_id: int, codes: list[str], renumber: bool, seen: str) -> dict[str, str]:
    level = tree().nodes.get(level_id)
    if level is None or codes_of(level) == codes:
        raise jobs.JobError(gettext("The level has been refiled already."))
    if user is None or not user.is_active or not may_refile(user, level, codes):
        raise jobs.JobError(gettext("You may not move it there."))
    try:
        plan = refile(level_id, read_destination(level, "/".join(codes)), user, renumber=renumber, seen=seen)
    except OpeningRefused:
        raise jobs.JobError(gettext("Nothing was moved: a reviewer must tick everything that it opens.")) from None
    except ValidationError as error:
        raise jobs.JobError(" ".join(error.messages[:5])) from None
    url = reverse("wagtailadmin_explore", args=[plan.merged.get(level_id, level_id)])
    return {"message": f"{gettext('Refiled')}：{plan.summary()}", "url": url}


def run_job(job: Job, language: str, **arguments: Any) -> dict[str, str]:
    with translation.override(language):
        return _carry_out(job.user, **arguments)
