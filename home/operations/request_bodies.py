"""Limits a request's body before anything parses it, and parses a long form in little memory."""

import re
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from home.operations.headers import View

# Room for 7,000 Chinese characters in a form.
PUBLIC_BYTES = 64 * 1024
UPLOAD_BYTES = 20 * 1024**3
# Set by a server that found the body too long and left it unread.
UNREAD = "yishi.body_unread"
_FORM = "application/x-www-form-urlencoded"
_FIELD = re.compile(rb"(?=[^&])([^&=]*)=?([^&]*)")
_SLICE = 4 * 1024


def length_of(environ: Mapping[str, Any]) -> int:
    """As Django reads it, which takes no byte more."""
    try:
        return max(int(environ.get("CONTENT_LENGTH", 0)), 0)
    except ValueError:
        return 0


def limit(path: str, content_type: str, is_staff: Callable[[], bool]) -> int:
    if not (path.startswith("/admin/") and is_staff()):
        return PUBLIC_BYTES
    return UPLOAD_BYTES if content_type.startswith("multipart/form-data") else settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def body_limit_middleware(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if (length := length_of(request.META)) > PUBLIC_BYTES:
            kind = request.content_type or ""
            most = limit(request.path_info, kind, lambda: request.user.has_perm("wagtailadmin.access_admin"))
            if length > most or UNREAD in request.META:
                return HttpResponse(f"{_too_long(request, most)}\n", "text/plain; charset=utf-8", 413)
            if request.method == "POST" and kind == _FORM:
                request.POST, request._files = parse_form(request.body), MultiValueDict()  # type: ignore[attr-defined,assignment]
        return get_response(request)

    return middleware


def _too_long(request: HttpRequest, most: int) -> str:
    if request.path_info.startswith("/admin/") and not request.user.is_authenticated:
        return _("You are not signed in. Sign in from another tab, then reload this page to send it again.")
    return _("What was sent is longer than the %(limit)s KB that this address takes.") % {"limit": f"{most // 1024:,}"}


def parse_form(body: bytes) -> QueryDict:
    """What QueryDict(body) gives. Python's own unquoting takes a hundred bytes of memory for each byte of Chinese."""
    if body.count(b"&") >= settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:
        raise TooManyFieldsSent("The number of POST parameters exceeded settings.DATA_UPLOAD_MAX_NUMBER_FIELDS.")
    form = QueryDict(mutable=True)
    for field in _FIELD.finditer(body):
        form.appendlist(_unquoted(body, *field.span(1)), _unquoted(body, *field.span(2)))
    form._mutable = False
    return form


def _unquoted(body: bytes, start: int, stop: int) -> str:
    plain = bytearray()
    while start < stop:
        end = min(start + _SLICE, stop)
        if end < stop and (cut_escape := body.rfind(b"%", end - 2, end)) > start:
            end = cut_escape
        plain += unquote_to_bytes(body[start:end].replace(b"+", b" "))
        start = end
    return plain.decode(errors="replace")
