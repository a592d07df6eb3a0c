"""Addresses that leave the site. They come from SITE_URL, never from a request's Host header."""

from django.conf import settings

from archive.catalogue.addresses import permanent_url


def absolute(path: str) -> str:
    return f"{settings.SITE_URL}{path}"


def record_link(identifier: str) -> str:
    return absolute(permanent_url(identifier))


def entry_link(entry_id: int) -> str:
    return absolute(f"/names/{entry_id}/")
