import shutil
import tempfile
from pathlib import Path
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from archive.names.admin.base import CHANGE, NamesView
from archive.names.admin.forms import RosterForm
from archive.names.roster.loading import import_roster

LISTED_PROBLEMS = 200


class RosterView(NamesView):
    template_name = "archive/names/admin/roster.html"
    page_title = _("Load a roster")
    permissions = ("authority.add_entry", CHANGE)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**{"form": RosterForm(), **kwargs})

    def post(self, request: Any) -> HttpResponse:
        form = RosterForm(request.POST, request.FILES)
        if not form.is_valid():
            return self.render_to_response(self.get_context_data(form=form))
        upload, dry_run = form.cleaned_data["file"], form.cleaned_data["dry_run"]
        with tempfile.NamedTemporaryFile() as copy:
            shutil.copyfileobj(upload, copy)
            copy.flush()
            report = import_roster(Path(copy.name), upload.name, user=request.user, dry_run=dry_run)
        listed = report.problems[:LISTED_PROBLEMS]
        context = self.get_context_data(
            report=report, dry_run=dry_run, problems=listed, more=len(report.problems) - len(listed)
        )
        return self.render_to_response(context)
