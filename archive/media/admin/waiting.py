"""Scans and videos that cataloguers sent for published records, for a reviewer to admit or turn down."""

from pathlib import PurePath

from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.db.models import Q, QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from wagtail.admin import messages

from archive.access.permissions import Reach
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.tree import Node, tree
from archive.catalogue.users import Actor
from archive.media import formats, store, subtitles, volumes
from archive.media.intake import Intake
from archive.media.matching import records_under, target_of
from archive.media.views.lookup import row_ids
from archive.models import Captions, Card, ProposedCue, WaitingFile
from codetables.locks import write_lock

SHOWN = 24


def _reviewed_fonds(user: Actor) -> list[Node]:
    return [node for node in Reach(user, tree(), "publish").nodes if node.type == "fonds"]


def corrected_tapes(user: Actor) -> QuerySet[Card]:
    """Those with corrections to their captions that wait for this reviewer."""
    own = Card.objects.filter(fonds_id__in=[node.id for node in _reviewed_fonds(user)])
    return own.filter(pk__in=ProposedCue.objects.values("captions_id")).order_by("identifier")


def waiting_for(user: Actor) -> QuerySet[WaitingFile]:
    fonds = _reviewed_fonds(user)
    own = Q(fonds__in=[node.code for node in fonds]) | Q(tape__card__fonds_id__in=[node.id for node in fonds])
    return WaitingFile.objects.filter(own).select_related("master", "user").order_by("pk")


def waiting(request: HttpRequest) -> HttpResponse:
    if not Reach(request.user, tree(), "publish").paths:
        raise PermissionDenied
    files = waiting_for(request.user)
    if request.method == "POST":
        if not (ticked := row_ids(request.POST.getlist("file"))):
            messages.warning(request, _("Tick the files first."))
            return redirect("media_waiting")
        with write_lock():
            (_turn_down if "refuse" in request.POST else _admit)(request, list(files.filter(pk__in=ticked)))
        return redirect("media_waiting")
    shown = list(files[:SHOWN])
    records = records_under([target_of(file) for file in shown])
    context = {
        "title": _("Scans and videos to review"),
        "count": files.count(),
        "corrected": corrected_tapes(request.user),
        "captioned": set(Captions.objects.filter(pk__in=[f.tape_id for f in shown]).values_list("pk", flat=True)),
        "files": [(file, records[target_of(file)]) for file in shown],
    }
    return render(request, "archive/media/admin/waiting.html", context)


def _admit(request: HttpRequest, files: list[WaitingFile]) -> None:
    report = Intake(user=request.user).admit(files)
    for problem in report.problems:
        messages.error(request, f"{problem.file}：{problem.message}")
    messages.success(request, _("Admitted: %(count)s.") % {"count": len(files) - len(report.problems)})


def _turn_down(request: HttpRequest, files: list[WaitingFile]) -> None:
    records = records_under([target_of(file) for file in files])
    for file in files:
        details = {"name": file.master.original_name, "path": file.master.path}
        write_log((LogLine(record, "yishi.refuse_file", details) for record in records[target_of(file)]), request.user)
        file.delete()
    messages.success(request, _("Turned down: %(count)s.") % {"count": len(files)})


def waiting_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    """A scan as a browser can show it, a video's master, or the words of a subtitle file."""
    file = get_object_or_404(waiting_for(request.user), pk=pk)
    master = file.master
    if file.kind == WaitingFile.CAPTIONS:
        with store.local_copy(master.path) as path:
            cues = subtitles.read_subtitles(path)
        lines = (f"{subtitles.format_time(cue.start)}  {cue.text}" for cue in cues)
        return HttpResponse("\n".join(lines), content_type="text/plain; charset=utf-8")
    if file.tape_id:
        name, plays = PurePath(master.original_name).name, master.media_type == "video/mp4"
        content = default_storage.open(master.path)
        return FileResponse(content, content_type=master.media_type, filename=name, as_attachment=not plays)
    try:
        with store.local_copy(master.path) as path:
            made = volumes.derive_page(path, master.media_type, file.frame)
    except (formats.MediaError, OSError):
        raise Http404 from None
    return HttpResponse(made.thumbnail if "small" in request.GET else made.page, content_type=formats.JPEG)
