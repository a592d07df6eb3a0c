from contextlib import ExitStack
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from wagtail.admin.auth import permission_required

from archive.access import Viewer
from archive.access.page_text import current_texts
from archive.access.permissions import granted_paths
from archive.catalogue.bulk_sql import batched
from archive.media.admin.forms import UploadForm
from archive.media.intake import Intake
from archive.media.report import Report, findings, summary
from archive.models import Card, Upload

LISTED_GAPS = 200


@permission_required("archive.add_scan")
def upload(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    posted = request.method == "POST"
    form = UploadForm(
        *((request.POST, request.FILES) if posted else ()),
        initial=request.GET.dict(),
        may_replace=user.has_perm("archive.change_scan"),
    )
    if form.is_valid():
        flags = {name: form.cleaned_data.get(name, False) for name in ("replace", "new_books")}
        intake = Intake(user=user, fonds_ids=Viewer.of(user).staff_fonds, **flags)
        with ExitStack() as cleanup:
            taken = intake.take(form.incoming(cleanup))
        return redirect("media_upload_report", Upload.objects.create(user_id=user.pk, report=asdict(taken)).pk)
    context = {
        "title": _("Upload scans and videos"),
        "form": form,
        "reviews": bool(granted_paths(user, "publish")),
        "most_files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
        "uploads": Upload.objects.filter(user_id=user.pk).defer("report").order_by("-pk")[:10],
    }
    return render(request, "archive/media/admin/upload.html", context)


@permission_required("archive.add_scan")
def report(request: HttpRequest, pk: int) -> HttpResponse:
    taken = Report(**get_object_or_404(Upload, pk=pk, user_id=request.user.pk).report)
    found, scan_ids = findings(taken), [pk for pk, *_file in taken.scans]
    # The user may have lost a fonds since, and the gaps are read afresh.
    own = Card.objects.filter(fonds_id__in=Viewer.of(request.user).staff_fonds)
    listed = own.only("pk").in_bulk([gap.record_id for gap in found.gaps[:LISTED_GAPS]])
    context = {
        "title": _("Upload report"),
        "found": found,
        "summary": summary(found),
        "gaps": [gap for gap in found.gaps if gap.record_id in listed],
        "scan_ids": scan_ids,
        "read": sum(current_texts().filter(pk__in=ids).count() for ids in batched(scan_ids, 500)),
        "more_gaps": len(found.gaps[LISTED_GAPS:]),
    }
    return render(request, "archive/media/admin/report.html", context)
