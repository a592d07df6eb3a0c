"""The progress page of any background job."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from wagtail.admin import messages
from wagtail.admin.views.generic import WagtailAdminTemplateMixin

from archive.models import Job


class JobView(WagtailAdminTemplateMixin, TemplateView):
    """When the job is done, shows `result["message"]` and follows `result["url"]`, unless there are `problems`."""

    template_name = "archive/review/job.html"
    page_title = _("Background job")
    header_icon = "cogs"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        job = self.job = get_object_or_404(Job, pk=kwargs["pk"])
        if job.user_id != request.user.pk and not request.user.has_perm("archive.view_job"):
            raise Http404
        result = job.result if job.state == Job.State.DONE else {}
        url = result.get("url", "")
        url = url if url_has_allowed_host_and_scheme(url, request.get_host()) else ""
        if "poll" in request.GET:
            status = result.get("message") or job.get_state_display()
            return JsonResponse({"finished": job.finished, "done": job.done, "total": job.total, "status": status})
        if url and not result.get("problems"):
            if result.get("message"):
                messages.success(request, result["message"])
            return redirect(url)
        return self.render_to_response(self.get_context_data(job=job, result=result, next_url=url))

    def get_page_subtitle(self) -> str:
        return self.job.label

    def get_breadcrumbs_items(self) -> list[dict[str, Any]]:
        return [*self.breadcrumbs_items, {"url": "", "label": self.page_title}]
