"""Sends files that the gate has let through: in ranges, as a stream, or by way of nginx."""

import functools
import re
from collections.abc import Callable, Iterator
from typing import IO, Any
from urllib.parse import quote

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.handlers.exception import response_for_exception
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.cache import get_conditional_response, patch_vary_headers
from django.utils.http import content_disposition_header
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from archive.access.gate import Refused
from archive.access.visit import Visit
from archive.media import remote, store

View = Callable[..., HttpResponseBase]
# Even an open file may be closed a moment from now, so a browser must ask again each time.
REVALIDATE, NEVER_STORE = "private, no-cache", "private, no-store"
_CHUNK = 256 * 1024


class Unsatisfiable(Exception):
    """A range that lies past the end of the file."""


def file_route(view: View) -> View:
    """Passes the view its Visit, and marks whatever it answers. Other sites may read what anyone may."""

    @csrf_exempt
    @require_http_methods(["GET", "HEAD", "OPTIONS"])
    @functools.wraps(view)
    def route(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        response: HttpResponseBase
        try:
            if request.method == "OPTIONS":
                response = HttpResponse(status=204, headers={"Access-Control-Allow-Headers": "Accept, Range"})
            else:
                response = view(request, Visit.of(request), **arguments)
        except Http404 as error:
            response = response_for_exception(request, error)
        except Refused as refusal:
            context = {
                "notice": str(refusal),
                "may_apply": refusal.allowed.may_apply,
                "record_id": next((share.record_id for share in refusal.protection.shares if share.record_id), None),
                "fonds": Visit.of(request).levels.fonds_pages.get(refusal.protection.fonds_id),
            }
            response = render(request, "archive/media/refused.html", context, status=403)
        if response.get("Cache-Control") != REVALIDATE or response.status_code >= 400:
            response["Cache-Control"] = NEVER_STORE
        if response.status_code not in (403, 404):
            # A wildcard never lets another site read an answer to a request that carried the visitor's cookies.
            response["Access-Control-Allow-Origin"] = "*"
        patch_vary_headers(response, ["Cookie"])
        return response

    return route


def conditional(request: HttpRequest, version: str, is_open: bool, make: Callable[[], Any]) -> HttpResponseBase:
    """An open file may be kept by the browser, and is then not made or sent again."""
    etag = f'"{version}"'
    response = (get_conditional_response(request, etag) if is_open else None) or make()
    response["ETag"] = etag
    response["Cache-Control"] = REVALIDATE if is_open else NEVER_STORE
    return response


def send_stored(
    request: HttpRequest, name: str, media_type: str, *, is_open: bool, download_as: str = "", longest_range: int = 0
) -> HttpResponseBase:
    """`longest_range` cuts an open-ended range short, so that a paused player does not hold a stream."""
    version = name.rpartition("/")[2]

    def named(response: HttpResponseBase) -> HttpResponseBase:
        return as_download(response, download_as) if download_as else response

    if settings.YISHI_ACCEL_PREFIX and store.local_path(name):
        # nginx sends an ETag of its own, so only nginx can judge If-Match and the like.
        handed = f"{settings.YISHI_ACCEL_PREFIX.rstrip('/')}/{quote(name)}"
        headers = {"X-Accel-Redirect": handed, "Cache-Control": REVALIDATE if is_open else NEVER_STORE}
        return named(HttpResponse(content_type=media_type, headers=headers))
    unchanged = request.headers.get("If-Range", f'"{version}"') == f'"{version}"'
    wanted = request.headers.get("Range", "") if unchanged else ""
    return conditional(
        request, version, is_open, lambda: named(_stream(request, name, media_type, wanted, longest_range))
    )


def send_made(picture: IO[bytes], media_type: str) -> HttpResponseBase:
    def chunks() -> Iterator[bytes]:
        with picture:
            while chunk := picture.read(_CHUNK):
                yield chunk

    size = picture.seek(0, 2)
    picture.seek(0)
    return StreamingHttpResponse(chunks(), content_type=media_type, headers={"Content-Length": size})


def as_download(response: HttpResponseBase, filename: str) -> HttpResponseBase:
    plain = "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "_" for c in filename)
    response["Content-Disposition"] = content_disposition_header(True, plain[-150:]) or "attachment"
    response["Content-Security-Policy"] = "default-src 'none'; sandbox"
    response["X-Content-Type-Options"] = "nosniff"
    return response


def read_range(header: str, size: int, longest: int = 0) -> tuple[int, int] | None:
    """The first and last byte asked for. None, meaning the whole file, unless it is one well-formed range."""
    found = re.fullmatch(r"bytes=([0-9]{0,20})-([0-9]{0,20})", header.strip())
    if not found or not any(found.groups()) or (all(found.groups()) and int(found[2]) < int(found[1])):
        return None
    if not found[1]:
        first, last = max(0, size - int(found[2])), size - 1
    elif found[2]:
        first, last = int(found[1]), int(found[2])
    else:
        first, last = int(found[1]), int(found[1]) + (longest or size) - 1
    if first >= size:
        raise Unsatisfiable
    return first, min(last, size - 1)


def _stream(request: HttpRequest, name: str, media_type: str, wanted: str, longest: int) -> HttpResponseBase:
    try:
        size = default_storage.size(name)
        part = read_range(wanted, size, longest)
    except FileNotFoundError:
        raise Http404 from None
    except Unsatisfiable:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})
    first, last = part or (0, size - 1)
    body = iter(()) if request.method == "HEAD" else stored_chunks(name, first, last - first + 1)
    response = StreamingHttpResponse(body, content_type=media_type, status=206 if part else 200)
    response["Accept-Ranges"], response["Content-Length"] = "bytes", last - first + 1
    if part:
        response["Content-Range"] = f"bytes {first}-{last}/{size}"
    return response


def stored_chunks(name: str, start: int, length: int) -> Iterator[bytes]:
    return remote.read(name, start, length)
