"""Holds Wagtail's own admin views to the catalogue's rules.

Several of them name any page whose id they are given, whoever asks. Others bypass review or scan every page, and are
replaced or switched off here, at whatever address they are reached.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.views.decorators.cache import never_cache
from wagtail.admin.auth import require_admin_access
from wagtail.models import Page

from archive.access.permissions import granted_paths, may_browse

View = Callable[..., HttpResponse]
_PAGE_ARGUMENTS = ("page_id", "parent_page_id", "page_to_move_id", "destination_id")


class AdminRulesMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: View, args: Any, kwargs: Any) -> HttpResponse | None:
        if not request.path_info.startswith("/admin/") or not request.user.has_perm("wagtailadmin.access_admin"):
            return None
        replacements = _replacements()
        if not _may_browse_all(request.user, _named_pages(request, kwargs)):
            return replacements[""](request)
        name = request.resolver_match.view_name if request.resolver_match else None
        if name == "wagtail_bulk_action" and (kwargs["app_label"], kwargs["model_name"]) == ("wagtailcore", "page"):
            return replacements["page_bulk_action"](request)
        return replacements[name](request, *args, **kwargs) if name and name in replacements else None


def _named_pages(request: HttpRequest, kwargs: dict[str, Any]) -> list[int]:
    ids = [str(kwargs[name]) for name in _PAGE_ARGUMENTS if name in kwargs]
    if request.resolver_match and request.resolver_match.view_name == "wagtailadmin_choose_page_chosen_multiple":
        ids += request.GET.getlist("id")
    return [int(pk) for pk in ids if pk.isdecimal() and len(pk) < 10]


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
