from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from archive.exchange.api.root import api


def _answering_head(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Ninja refuses HEAD unless it is an operation of its own, which would list each route twice in OpenAPI."""

    @wraps(view)
    def answer(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        method = request.method
        request.method = "GET" if method == "HEAD" else method
        try:
            return view(request, **kwargs)
        finally:
            request.method = method

    return answer


_routes: Any = api.urls
for _route in _routes[0]:
    _route.callback = _answering_head(_route.callback)

urlpatterns = [path("api/v1/", _routes)]
