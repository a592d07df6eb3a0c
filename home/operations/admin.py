"""The health page, and its warning on the dashboard."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages
from wagtail.admin.ui.components import Component

from archive import jobs
from archive.editing.admin_page import AdminPage
from archive.models import FixityCheck, Job, StoredFile
from home.operations import chores, status


def may_see_health(user: Any) -> bool:
    return bool(user.has_perm("archive.change_job"))


class HealthView(AdminPage):
    template_name = "home/health.html"
    page_title = _("System health")
    header_icon = "cogs"

    def allowed(self) -> bool:
        return may_see_health(self.request.user)

    def get(self, request: HttpRequest) -> HttpResponse:
        unfinished = Job.objects.filter(state__in=[Job.State.WAITING, Job.State.RUNNING])
        since = timezone.now() - settings.YISHI_FIXITY_DAYS * chores.DAY
        return self.show(
            checks=status.checks(),
            workers=status.live_workers().select_related("job").order_by("name"),
            unfinished=self.page_of(unfinished.select_related("user").order_by("in_background", "pk"), "waiting", 20),
            failed=self.page_of(status.failed_jobs().select_related("user").order_by("-pk"), "failed", 20),
            damaged=self.page_of(FixityCheck.objects.exclude(problem="").order_by("pk"), "damaged", 20),
            masters=StoredFile.objects.count(),
            checked=FixityCheck.objects.filter(checked_at__gt=since).count(),
            days=settings.YISHI_FIXITY_DAYS,
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        job_id = request.POST.get("retry", "")
        if "seen" in request.POST:
            chores.record(status.FAILURES_SEEN)
        elif job_id.isascii() and job_id.isdecimal() and len(job_id) < 10 and jobs.retry(int(job_id)):
            messages.success(request, _("The job will run again."))
        else:
            messages.warning(request, _("Only a failed job can be run again."))
        return redirect("health")


class HealthWarning(Component):
    name, order = "health", 10
    template_name = "home/health_warning.html"

    def get_context_data(self, parent_context: Any = None) -> dict[str, Any]:
        return {"bad": [check for check in status.checks() if check.is_bad]}
