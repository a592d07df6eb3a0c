"""A record's scans or videos for staff: their masters and state, converting again, and taking one off."""

from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from wagtail.admin import messages
from wagtail.admin.auth import permission_required
from wagtail.log_actions import log

from archive.access import gate
from archive.access.page_rules import page_rules
from archive.access.visit import Visit
from archive.catalogue.addresses import record_url
from archive.catalogue.spans import Span
from archive.catalogue.tree import Tree
from archive.media import conversion, formats, holdings
from archive.media.matching import KIND_FOLDERS
from archive.media.report import lacking
from archive.media.views.lookup import stored_record, visible_card
from archive.models import Card, Kind, Restriction, Scan, Video
from archive.models.files import Derivation
from codetables.locks import write_lock


class Row(NamedTuple):
    row: Scan | Video
    label: str
    picture: str
    master_url: str
    rule: str


@permission_required("archive.add_scan")
def record_files(request: HttpRequest, pk: int) -> HttpResponse:
    visit = Visit.of(request)
    card = visible_card(visit, pk)
    if not visit.viewer.is_staff(card.fonds_id):
        raise Http404
    record = stored_record(card, visit)
    span, scans = holdings.scans_of(record, visit.levels.place_of(record))
    rows = _scan_rows(span, scans, visit.levels) if span else _video_rows(card, visit.levels)
    may_remove = request.user.has_perm("archive.delete_scan")
    if request.method == "POST":
        held = {str(item.row.pk): item.row for item in rows}
        if row := held.get(request.POST.get("convert", "")):
            conversion.queue_again([row], request.user)
        elif row := held.get(request.POST.get("remove", "")):
            if not may_remove:
                raise PermissionDenied
            _take_off(row, record, request.user)
            messages.success(request, _("%(name)s has been taken off.") % {"name": row.master.original_name})
        return redirect("media_record", pk)
    context = {
        "title": _("Scans and videos"),
        "record": record,
        "record_url": record_url(record, visit.levels),
        "rows": rows,
        "missing": lacking(record, span, scans),
        "may_remove": may_remove,
        "upload_url": f"{reverse('media_upload')}?{urlencode(_upload_defaults(card, span))}",
    }
    return render(request, "archive/media/admin/record.html", context)


def _scan_rows(span: Span, scans: list[Scan], levels: Tree) -> list[Row]:
    rules = page_rules(span.book, [scan.page for scan in scans], levels)
    return [
        Row(
            scan,
            _("Page %(number)s") % {"number": scan.page},
            reverse("scan_thumbnail", args=[scan.pk]) if scan.state == Derivation.READY else "",
            reverse("scan_master", args=[scan.pk]),
            f"JPG {Restriction(rules[scan.page].jpg).label} / TIFF {Restriction(rules[scan.page].tiff).label}",
        )
        for scan in scans
    ]


def _video_rows(card: Card, levels: Tree) -> list[Row]:
    rule = Restriction(gate.record_protection(card, card.restriction, levels).rule or Restriction.CLOSED)
    videos = holdings.videos_of(card.pk)
    return [
        Row(
            video,
            formats.NAMES[video.master.media_type],
            reverse("tape_poster", args=[card.pk]) if video is holdings.playable(videos) else "",
            reverse("tape_master", args=[card.pk, video.pk]),
            str(rule.label),
        )
        for video in videos
    ]


def _take_off(row: Scan | Video, record: Any, user: Any) -> None:
    with write_lock():
        log(record, "yishi.take_off_file", user=user, data={"name": row.master.original_name, "path": row.master.path})
        row.delete()
        if isinstance(row, Video) and (others := holdings.videos_of(record.pk)) and not holdings.playable(others):
            conversion.queue_again([video for video in others if video.state == Derivation.SPARE][:1], user)


def _upload_defaults(card: Card, span: Span | None) -> dict[str, str]:
    if span is None:
        return {}
    folders = {kind: folder for folder, kind in KIND_FOLDERS.items()}
    return {"book": card.identifier if card.kind == Kind.FILE else span.book.book, "kind": folders.get(card.kind, "")}
