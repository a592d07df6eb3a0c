from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.html import escape


def serve_page(request: HttpRequest, page: Any) -> HttpResponse:
    return HttpResponse(escape(page.title))


def preview_page(request: HttpRequest, page: Any) -> HttpResponse:
    return serve_page(request, page)
