from typing import Any

from django.core.files.storage import default_storage
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages
from wagtail.permissions import page_permission_policy

from archive.access import Viewer
from archive.catalogue.tree import tree
from archive.editing.admin_page import AdminPage
from archive.exchange.sheets.admin import jobs
from archive.exchange.sheets.admin.selections import select
from archive.exchange.sheets.records import export_records
from archive.exchange.sheets.template import TEMPLATE_FORMATS, write_template
from archive.spreadsheets.writers.output import FORMATS, ExportError, attachment, download, format_named

# More records than this are exported by a job.
WRITTEN_AT_ONCE = 3_000


def may_export(user: Any) -> bool:
    return page_permission_policy.user_has_any_permission(user, ["add", "change", "publish"])


class ExportPage(AdminPage):
    header_icon = "download"
    parent: dict[str, Any] | None = {"url": reverse_lazy("exports"), "label": _("Export")}

    def allowed(self) -> bool:
        return may_export(self.request.user)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().dispatch(request, *args, **kwargs)
        except ExportError as error:
            messages.error(request, str(error))
            return redirect("exports")


class ExportsView(ExportPage):
    template_name = "archive/exchange/sheets/exports.html"
    page_title = _("Export")
    parent = None

    def get(self, request: HttpRequest) -> HttpResponse:
        viewer = Viewer.of(request.user)
        return self.show(
            fonds=[node for node in tree().roots if viewer.is_staff(node.id)],
            ready=jobs.finished_exports(request.user).order_by("-pk"),
            kept_days=jobs.KEPT_DAYS,
        )


class ExportView(ExportPage):
    """A link with `format` downloads a small selection at once. Otherwise the page asks how to export."""

    template_name = "archive/exchange/sheets/export.html"
    page_title = _("Export records")
    kind = ""

    def get(self, request: HttpRequest) -> HttpResponseBase:
        return self.answer(request.GET.get("format"), by_session=False)

    def post(self, request: HttpRequest) -> HttpResponseBase:
        return self.answer(request.POST.get("format", "xlsx"), by_session="by_session" in request.POST)

    def answer(self, wanted: str | None, *, by_session: bool) -> HttpResponseBase:
        parameters, user = self.request.GET.copy(), self.request.user
        parameters.pop("format", None)
        query, file_format = parameters.urlencode(), format_named(wanted or "xlsx")
        selection = select(self.kind, query, user)
        count = selection.cards.count()
        if wanted and count <= WRITTEN_AT_ONCE and not by_session:
            name = f"{selection.stem}.{file_format}"
            return download(name, lambda target: export_records(selection.cards, target, file_format))
        if self.request.method == "POST":
            job = jobs.start_export(
                user, selection.title, kind=self.kind, query=query, file_format=file_format, by_session=by_session
            )
            return redirect("job", job.pk)
        return self.show(selection=selection, count=count, formats=FORMATS, chosen=file_format)


class ExportFileView(ExportPage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        result = get_object_or_404(jobs.finished_exports(request.user), pk=pk).result
        if not default_storage.exists(result["stored"]):
            raise Http404
        return attachment(result["name"], default_storage.open(result["stored"]))


class TemplateView(ExportPage):
    def get(self, request: HttpRequest, suffix: str) -> HttpResponseBase:
        file_format, levels = format_named(suffix, TEMPLATE_FORMATS), tree()
        fonds = [levels.fonds_pages[pk] for pk in Viewer.of(request.user, levels).staff_fonds]
        return download(f"template.{file_format}", lambda target: write_template(target, file_format, fonds))
