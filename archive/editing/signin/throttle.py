"""What django-axes asks of the site when it counts failed sign-ins."""

import ipaddress
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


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


def locked_out(request: HttpRequest, response: Any = None, credentials: Any = None) -> HttpResponse:
    seconds = int(settings.AXES_COOLOFF_TIME.total_seconds())
    page = render(request, "archive/editing/locked_out.html", {"minutes": seconds // 60}, status=429)
    page["Retry-After"] = seconds
    return page
