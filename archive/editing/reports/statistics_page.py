"""The statistics page and its download, for reviewers, in the fonds that they review."""

import calendar
import datetime
from typing import Any

from django import forms
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archive import usage
from archive.access.permissions import granted_paths
from archive.catalogue.levels import home_page
from archive.catalogue.tree import Node, tree
from archive.editing.admin_page import AdminPage
from archive.editing.reports.change_log import DayField
from archive.editing.reports.statistics import Statistics
from archive.spreadsheets.writers.grid import Grid
from archive.spreadsheets.writers.output import FORMATS, download, write_grids


def may_read_statistics(user: Any) -> bool:
    return bool(granted_paths(user, "publish"))


class PeriodForm(forms.Form):
    """A year or a month stands for all its days. The default is this year so far."""

    fonds = forms.ChoiceField(label=_("Fonds"), required=False)
    since = DayField(label=_("First day"), required=False)
    until = DayField(label=_("Last day"), required=False)

    def __init__(self, data: Any, fonds: list[Node]) -> None:
        super().__init__(data, auto_id="filter-%s")
        self.fields["fonds"].choices = [("", _("All")), *((n.code, f"{n.code} {n.title}") for n in fonds)]  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        since, until, last = self.cleaned_data.get("since"), self.cleaned_data.get("until"), timezone.localdate()
        if until:
            month = until.month or 12
            last = datetime.date(until.year, month, until.day or calendar.monthrange(until.year, month)[1])
        first = datetime.date(since.year, since.month or 1, since.day or 1) if since else datetime.date(last.year, 1, 1)
        if first > last:
            self.add_error("until", _("The period ends before it begins."))
        return self.cleaned_data | {"first": first, "last": last}


class StatisticsView(AdminPage):
    template_name = "archive/reports/statistics.html"
    page_title = _("Annual statistics")
    header_icon = "table"

    def allowed(self) -> bool:
        return may_read_statistics(self.request.user)

    def get(self, request: HttpRequest) -> HttpResponseBase:
        granted = granted_paths(request.user, "publish")
        fonds = [node for node in tree().roots if node.path.startswith(granted)]
        form = PeriodForm(request.GET, fonds)
        if not form.is_valid():
            return self.show(form=form)
        usage.write()
        code, first, last = (form.cleaned_data[name] for name in ("fonds", "first", "last"))
        chosen = [node for node in fonds if code in ("", node.code)]
        tables = Statistics(first, last, chosen, not code and home_page().path.startswith(granted)).tables()
        if (file_format := request.GET.get("format")) not in FORMATS:
            return self.show(form=form, tables=tables, first=first, last=last, formats=FORMATS)
        rows = [[str(self.page_title), f"{first} – {last}"]]
        for table in tables:
            rows += [[], [table.title], table.header, *([str(cell) for cell in row] for row in table.rows)]
        grid = Grid(str(self.page_title), rows, widths=[32, 24, *[14] * 5])
        return download(f"statistics-{first}-{last}.{file_format}", lambda file: write_grids(file, file_format, [grid]))
