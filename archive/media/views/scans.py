from collections.abc import Callable
from pathlib import Path, PurePath
from typing import IO

from django.http import Http404, HttpRequest, HttpResponseBase, StreamingHttpResponse

from archive.access import gate, page_text
from archive.access.gate import Allowance, Protection
from archive.access.throttle import throttled
from archive.access.visit import Visit
from archive.media import formats, holdings, images, rendering, store
from archive.media.image_requests import FORMATS, ImageRequest
from archive.media.masked_pages import shown_path, shown_paths
from archive.media.pdf import ScanPdf
from archive.media.responses import as_download, conditional, file_route, send_made, send_stored
from archive.media.views.lookup import authorised_scan, download_name, stored_record, visible_card
from archive.models import Card, Kind, Scan


@file_route
def master(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    scan, _allowed, protection = authorised_scan(visit, pk, Allowance.DOWNLOAD, master=True)
    stored = scan.master
    name = _page_name(scan, formats.SUFFIXES[stored.media_type]) if scan.frame is None else stored.original_name
    return send_stored(request, stored.path, stored.media_type, is_open=protection.is_open, download_as=name)


@file_route
def page(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    scan, _allowed, protection = authorised_scan(visit, pk, Allowance.DOWNLOAD)
    path, name = shown_path(scan, visit), _page_name(scan, ".jpg")
    return send_stored(request, path, formats.JPEG, is_open=protection.is_open, download_as=name)


@throttled("pictures", 6_000, 60)
@file_route
def screen(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    scan, allowed, protection = authorised_scan(visit, pk, Allowance.VIEW)
    wanted = rendering.whole(rendering.size_allowed(scan, allowed), images.SCREEN_SIDE)
    return send_part(request, scan, allowed, protection, wanted)


@file_route
def thumbnail(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    scan, allowed, protection = authorised_scan(visit, pk, Allowance.VIEW)
    name = shown_path(scan, visit, store.THUMBNAIL)
    if allowed == Allowance.DOWNLOAD:
        return send_stored(request, name, formats.JPEG, is_open=protection.is_open)
    reader = gate.reader_mark(visit.viewer, protection)
    return _made_from(name, lambda path: rendering.marked_thumbnail(path, reader), formats.JPEG)


@throttled("pdf", 60, 60)
@file_route
def pdf(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    """Whole or not at all: a PDF that left a closed page out would pass for the whole case."""
    card = visible_card(visit, pk)
    record = stored_record(card, visit)
    leaves = holdings.leaves_of(record, visit.levels)
    if not leaves:
        raise Http404
    for leaf in leaves:
        gate.authorise(visit.viewer, leaf.jpg, Allowance.DOWNLOAD)
    scans = [leaf.scan for leaf in leaves]
    lines = page_text.lines_for(visit.viewer, scans, visit.levels, Allowance.DOWNLOAD)
    try:
        right_to_left, pictures = holdings.reads_right_to_left(record), shown_paths(scans, visit)
        made = ScanPdf(scans, record.title, right_to_left=right_to_left, lines=lines, pictures=pictures)
    except FileNotFoundError:
        raise Http404 from None
    response = StreamingHttpResponse(iter(() if request.method == "HEAD" else made), content_type=formats.PDF)
    response["Content-Length"] = made.length
    return as_download(response, download_name(card, ".pdf"))


def send_part(
    request: HttpRequest, scan: Scan, allowed: Allowance, protection: Protection, wanted: ImageRequest
) -> HttpResponseBase:
    name, full = shown_path(scan, Visit.of(request)), (scan.width, scan.height)
    if allowed == Allowance.DOWNLOAD and wanted == ImageRequest((0, 0, *full), full):
        return send_stored(request, name, formats.JPEG, is_open=protection.is_open)

    def make() -> HttpResponseBase:
        reader = gate.reader_mark(Visit.of(request).viewer, protection)
        return _made_from(
            name, lambda path: rendering.render(path, scan, allowed, wanted, reader), FORMATS[wanted.format]
        )

    return conditional(request, f"{PurePath(name).stem}-{allowed.name.lower()}", protection.is_open, make)


def _made_from(name: str, make: Callable[[Path], IO[bytes]], media_type: str) -> HttpResponseBase:
    try:
        with store.local_copy(name) as path:
            return send_made(make(path), media_type)
    except FileNotFoundError:
        raise Http404 from None


def _page_name(scan: Scan, suffix: str) -> str:
    book = scan.book
    if scan.kind == Kind.FILE:
        book = Card.objects.filter(pk=int(book)).values_list("identifier", flat=True).first() or book
    return f"{book}-{scan.page:04d}{suffix}"
