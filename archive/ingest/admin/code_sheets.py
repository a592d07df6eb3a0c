from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive.editing.admin_page import AdminPage
from archive.exchange.sheets.code_tables import class_grid, code_grid
from archive.ingest.admin.storage import temporary_copy
from archive.ingest.codes.loading import load_file
from archive.ingest.readers import SUFFIXES
from archive.spreadsheets.writers.output import FORMATS, ExportError, download, format_named, write_grids
from codetables.models import Scheme

_NEEDED = [f"codetables.{action}_{model}" for action in ("add", "change") for model in ("code", "classification")]


class CodesForm(forms.Form):
    file = forms.FileField(
        label=_("Spreadsheet"), allow_empty_file=True, widget=forms.FileInput({"accept": ",".join(SUFFIXES)})
    )
    scheme = forms.CharField(
        label=_("Classification scheme"),
        required=False,
        max_length=255,
        help_text=_("For classes without a 分類表 column. A new name makes a new scheme."),
        widget=forms.TextInput({"list": "schemes"}),
    )


def may_load_codes(user: Any) -> bool:
    return user.has_perms([*_NEEDED, "codetables.add_scheme"])


class CodesView(AdminPage):
    template_name = "archive/exchange/sheets/codes.html"
    page_title = _("Code tables in spreadsheets")
    header_icon = "table"

    def allowed(self) -> bool:
        return may_load_codes(self.request.user)

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show(form=CodesForm(), schemes=Scheme.objects.all(), formats=FORMATS)

    def post(self, request: HttpRequest) -> HttpResponse:
        form, outcome, dry_run = CodesForm(request.POST, request.FILES), None, "load" not in request.POST
        if form.is_valid():
            file, scheme = form.cleaned_data["file"], form.cleaned_data["scheme"]
            with temporary_copy(file) as path:
                outcome = load_file(path, file.name, scheme=scheme, dry_run=dry_run, user=request.user)
        return self.show(form=form, schemes=Scheme.objects.all(), formats=FORMATS, outcome=outcome, dry_run=dry_run)


class CodesFileView(AdminPage):
    """The code tables, or with `pk` one classification scheme."""

    def allowed(self) -> bool:
        return may_load_codes(self.request.user)

    def get(self, request: HttpRequest, suffix: str, pk: int | None = None) -> HttpResponseBase:
        try:
            file_format = format_named(suffix)
        except ExportError as error:
            messages.error(request, str(error))
            return redirect("code_sheets")
        grid = code_grid() if pk is None else class_grid([get_object_or_404(Scheme, pk=pk)])
        name = "codes" if pk is None else f"classes-{pk}"
        return download(f"{name}.{file_format}", lambda target: write_grids(target, file_format, [grid]))
