"""Views that take the place of Wagtail's own at the same addresses, so these come before its URLs."""

from typing import Any

from django.urls import URLPattern, include, path
from django.views.decorators.cache import never_cache
from django.views.generic import RedirectView
from wagtail.admin.auth import require_admin_access
from wagtail.admin.urls import display_custom_404
from wagtail.admin.views.account import PasswordResetView

from archive.access.throttle import throttled
from archive.editing.entry import views
from archive.editing.overrides.group_forms import group_views


def _instead(route: str, view: Any, name: str) -> URLPattern:
    return path(route, never_cache(display_custom_404(require_admin_access(view))), name=name)


_ADD = "pages/add/<slug:content_type_app_name>/<slug:content_type_model_name>/<int:parent_page_id>/"
# There is one site and no screen for sites, but Wagtail links to one wherever it lists the home page.
_SITES = [path("", RedirectView.as_view(pattern_name="wagtailadmin_explore_root"), name="index")]

urlpatterns = [
    _instead(_ADD, views.CreateView.as_view(), "page_add"),
    _instead("pages/<int:page_id>/edit/", views.EditView.as_view(), "page_edit"),
    _instead("pages/<int:page_id>/revisions/<int:revision_id>/revert/", views.RevertView.as_view(), "page_revert"),
    _instead("groups/new/", group_views.add_view, "group_add"),
    _instead("groups/edit/<int:pk>/", group_views.edit_view, "group_edit"),
    path(
        "password_reset/", throttled("reset", 20, 3600)(PasswordResetView.as_view()), name="wagtailadmin_password_reset"
    ),
    path("sites/", include((_SITES, "wagtailsites"))),
]
