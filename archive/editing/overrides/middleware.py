"""Holds every admin request to the catalogue's rules.

Only listed routes answer. Several of Wagtail's views name any page whose id they are given, whoever asks. Others
bypass review or scan every page, and are replaced here. Nothing opens in a request but what its user ticked.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.views.decorators.cache import never_cache
from wagtail.admin.auth import require_admin_access
from wagtail.models import Page

from archive.access import consent
from archive.access.permissions import granted_paths, may_browse
from archive.editing.openings import ask_first, ticks_in
from archive.editing.overrides.allowed_routes import ALLOWED

View = Callable[..., HttpResponse]
_PAGE_ARGUMENTS = ("page_id", "parent_page_id", "page_to_move_id", "destination_id", "page_pk")


class AdminRulesMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: View, args: Any, kwargs: Any) -> HttpResponse | None:
        if not request.path_info.startswith("/admin/") or request.resolver_match is None:
            return None
        name, replacements = request.resolver_match.view_name, _replacements()
        if name not in ALLOWED or not _ids_are_plain(args, kwargs):
            return replacements[""](request)
        if not request.user.has_perm("wagtailadmin.access_admin"):
            return None
        pages = [kwargs[key] for key in _PAGE_ARGUMENTS if key in kwargs]
        if not _may_browse_all(request.user, [*pages, *args[:1]] if name.startswith("wagtailadmin_pages") else pages):
            return replacements[""](request)
        if name == "wagtail_bulk_action" and (kwargs["app_label"], kwargs["model_name"]) == ("wagtailcore", "page"):
            return replacements["page_bulk_action"](request)
        try:
            with consent.acting(request.user, ticks_in(request)):
                return replacements.get(name, view)(request, *args, **kwargs)
        except consent.OpeningRefused as refusal:
            return never_cache(require_admin_access(ask_first))(request, refusal)


def _ids_are_plain(args: tuple[str, ...], kwargs: dict[str, object]) -> bool:
    """A view would read `+45` or `４５` as 45, which the checks here must not take for something else.

    A longer number would overflow a lookup.
    """
    ids = [*args, *(value for key, value in kwargs.items() if key.endswith(("pk", "_id")) or "revision_id" in key)]
    spelled = [str(value) for value in ids if value not in ("live", "earliest", "latest")]
    return all(text.isascii() and text.isdecimal() and len(text) < 11 for text in spelled)


def _may_browse_all(user: Any, page_ids: list[int]) -> bool:
    paths = Page.objects.filter(pk__in=page_ids).order_by().values_list("path", flat=True) if page_ids else []
    return all(may_browse(path, granted_paths(user)) for path in paths)


@cache
def _replacements() -> dict[str, View]:
    # Importing these loads the whole admin, which must wait until every app is ready.
    from wagtail.admin.urls import display_custom_404

    from archive.editing.overrides.replaced_views import REPLACED

    views = {**REPLACED, "": _not_found}
    return {name: never_cache(display_custom_404(require_admin_access(view))) for name, view in views.items()}


def _not_found(request: HttpRequest) -> HttpResponse:
    raise Http404
