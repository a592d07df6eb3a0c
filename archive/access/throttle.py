"""Limits how often one address may use a costly public route.

Each web process counts by itself and in memory, so no address is stored and no request writes.
"""

import ipaddress
import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

MOST_BUCKETS = 20_000

Arguments = ParamSpec("Arguments")
Response = TypeVar("Response", bound=HttpResponseBase)

# A token bucket for each name and address, kept as the time at which it is full again. The least used go first.
_full_at: OrderedDict[tuple[str, str | None], float] = OrderedDict()
_lock = threading.Lock()


def throttled(
    name: str, limit: int, seconds: int
) -> Callable[
    [Callable[Concatenate[HttpRequest, Arguments], Response]],
    Callable[Concatenate[HttpRequest, Arguments], Response | HttpResponse],
]:
    """A view decorator: `limit` requests at once, and then `limit` in every `seconds`. Views of one name share them."""

    def decorate(
        view: Callable[Concatenate[HttpRequest, Arguments], Response],
    ) -> Callable[Concatenate[HttpRequest, Arguments], Response | HttpResponse]:
        @wraps(view)
        def limited(
            request: HttpRequest, /, *args: Arguments.args, **kwargs: Arguments.kwargs
        ) -> Response | HttpResponse:
            return refusal(request, name, limit, seconds) or view(request, *args, **kwargs)

        return limited

    return decorate


def refusal(request: HttpRequest, name: str, limit: int, seconds: int) -> HttpResponse | None:
    """Counts the request, and gives the 429 if it is one too many. For a view that limits only some requests."""
    if not settings.YISHI_THROTTLE:
        return None
    wait = _take((name, client_address(request)), limit, seconds)
    if not wait or (hasattr(request, "user") and request.user.has_perm("wagtailadmin.access_admin")):
        return None
    message = _("Too many requests have come from your address. Try again in %(seconds)s seconds.") % {"seconds": wait}
    headers = {"Retry-After": str(wait), "Cache-Control": "no-store"}
    return HttpResponse(f"{message}\n", "text/plain; charset=utf-8", 429, headers=headers)


def reset() -> None:
    with _lock:
        _full_at.clear()


def _take(key: tuple[str, str | None], limit: int, seconds: int) -> int:
    """0 if there was a token, or else the seconds until there is one."""
    now = time.monotonic()
    with _lock:
        owed = max(_full_at.pop(key, now) - now, 0)
        wait = max(math.ceil(owed + seconds / limit - seconds - 1e-6), 0)
        _full_at[key] = now + owed + (0 if wait else seconds / limit)
        if len(_full_at) > MOST_BUCKETS:
            _full_at.popitem(last=False)
    return wait


def client_address(request: HttpRequest) -> str | None:
    """Each of our proxies appends the address it saw to X-Forwarded-For. Anything before those is the client's word."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    proxies = settings.TRUSTED_PROXIES
    seen_by_proxy = [forwarded[-proxies]] if 0 < proxies <= len(forwarded) else []
    for text in [*seen_by_proxy, request.META.get("REMOTE_ADDR", "")]:
        try:
            address = ipaddress.ip_address(_without_port(text.strip()))
        except ValueError:
            continue
        if isinstance(address, ipaddress.IPv4Address):
            return str(address)
        # One subscriber holds a whole /64.
        return str(address.ipv4_mapped or ipaddress.IPv6Address(int(address) >> 64 << 64))
    return None


def _without_port(text: str) -> str:
    if text.startswith("["):
        return text[1:].partition("]")[0]
    return text.partition(":")[0] if text.count(":") == 1 else text
