from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]

PUBLIC_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: View) -> View:
    """Public pages run only the site's own files. Wagtail's admin needs inline scripts, so it is left out."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not (request.path.startswith("/admin/") or getattr(request, "is_dummy", False)):
            response.headers.setdefault("Content-Security-Policy", PUBLIC_POLICY)
        return response

    return middleware
