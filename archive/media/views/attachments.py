import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from wagtail.models import Revision

from archive.access import gate
from archive.access.gate import Allowance, Protection
from archive.access.masking import mask_for
from archive.access.throttle import throttled
from archive.access.visit import Visit
from archive.catalogue.addresses import record_url
from archive.media import formats, images, rendering, store
from archive.media.responses import file_route, send_made, send_stored
from archive.media.views.lookup import stored_record, visible_card
from archive.models import Attachment, Card, StoredFile


@file_route
def download(request: HttpRequest, visit: Visit, pk: int, file_id: int) -> HttpResponseBase:
    """Always a download, typed by its content from a short list, so that no upload runs as a page of this site."""
    card, stored, title, protection = _find(visit, pk, file_id)
    gate.authorise(visit.viewer, protection, Allowance.DOWNLOAD)
    media_type = stored.media_type if stored.media_type in formats.SUFFIXES else formats.UNKNOWN
    name = file_name(title or card.identifier or str(pk), stored)
    return send_stored(request, stored.path, media_type, is_open=protection.is_open, download_as=name)


@throttled("attached pictures", 120, 60)
@file_route
def screen(request: HttpRequest, visit: Visit, pk: int, file_id: int) -> HttpResponseBase:
    """An attached picture at screen size and watermarked, for those who may only view."""
    _card, stored, _title, protection = _find(visit, pk, file_id)
    gate.authorise(visit.viewer, protection, Allowance.VIEW)
    if stored.media_type not in images.LOADERS:
        raise Http404
    with _readable(), store.local_copy(stored.path) as path:
        reader = gate.reader_mark(visit.viewer, protection)
        return send_made(rendering.marked_attachment(path, stored.media_type, reader), formats.JPEG)


@file_route
def pdf_reader(request: HttpRequest, visit: Visit, pk: int, file_id: int) -> HttpResponseBase:
    """An attached PDF, a page at a time, for those who may only view."""
    card, stored, title, protection = _find(visit, pk, file_id)
    allowed = gate.authorise(visit.viewer, protection, Allowance.VIEW)
    record = stored_record(card, visit)
    context = {
        "title": title or _("Attachments"),
        "levels": visit.levels.place_of(record).path,
        "record_name": card.identifier or record.title,
        "record_url": record_url(record, visit.levels),
        "notice": gate.notice(allowed),
    }
    if length := _pdf_length(stored):
        page = Paginator(range(length), 1).get_page(request.GET.get("page"))
        context |= {"page": page, "picture": reverse("attachment_page", args=[pk, file_id, page.number])}
    return render(request, "archive/media/attached_pdf.html", context)


@throttled("attached pictures", 120, 60)
@file_route
def pdf_page(request: HttpRequest, visit: Visit, pk: int, file_id: int, number: int) -> HttpResponseBase:
    _card, stored, _title, protection = _find(visit, pk, file_id)
    gate.authorise(visit.viewer, protection, Allowance.VIEW)
    if number > _pdf_length(stored):
        raise Http404
    with _readable(), store.local_copy(stored.path) as path:
        return send_made(
            rendering.marked_pdf_page(path, number, gate.reader_mark(visit.viewer, protection)), formats.JPEG
        )


def _pdf_length(stored: StoredFile) -> int:
    if stored.media_type != formats.PDF:
        raise Http404
    with _readable():
        return rendering.pdf_length(stored.path)


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (formats.MediaError, FileNotFoundError):
        raise Http404 from None


def file_name(title: str, stored: StoredFile) -> str:
    """Only the suffix comes from the stored name, which may be that of the same file on a hidden record."""
    suffix = PurePath(stored.original_name).suffix.lower()
    suffix = formats.SUFFIXES.get(stored.media_type, "") if not re.fullmatch(r"\.\w{1,8}", suffix) else suffix
    return title if title.lower().endswith(suffix) else title[:120] + suffix


def _find(visit: Visit, pk: int, file_id: int) -> tuple[Card, StoredFile, str, Protection]:
    card = visible_card(visit, pk)
    title = Attachment.objects.filter(record_id=pk, file_id=file_id).values_list("title", flat=True).first()
    record = stored_record(card, visit)
    protection = gate.record_protection(card, record.jpg_restriction, visit.levels, "attachment")
    if title is None and visit.viewer.is_staff(card.fonds_id):
        title, protection = _title_in_revisions(pk, file_id), protection._replace(rule=None)
    stored = StoredFile.objects.filter(pk=file_id).first()
    if title is None or stored is None:
        raise Http404
    return card, stored, mask_for(visit.viewer, record, visit.levels, title), protection


def _title_in_revisions(pk: int, file_id: int) -> str | None:
    revisions = Revision.page_revisions.filter(object_id=str(pk)).order_by("-pk")
    for attachments in revisions.values_list("content__attachments", flat=True):
        for attachment in attachments or ():
            if attachment.get("file") == file_id:
                return attachment.get("title") or ""
    return None
