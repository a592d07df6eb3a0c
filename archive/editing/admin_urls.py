"""Views that take the place of Wagtail's own at the same addresses, so these come before its URLs."""

from typing import Any

from django.urls import URLPattern, path
from django.views.decorators.cache import never_cache
from wagtail.admin.auth import require_admin_access
from wagtail.admin.urls import display_custom_404

from archive.editing.entry import views


def _instead(route: str, view: Any) -> URLPattern:
    return path(f"pages/{route}", never_cache(display_custom_404(require_admin_access(view.as_view()))))


urlpatterns = [
    _instead("add/<slug:content_type_app_name>/<slug:content_type_model_name>/<int:parent_page_id>/", views.CreateView),
    _instead("<int:page_id>/edit/", views.EditView),
    _instead("<int:page_id>/revisions/<int:revision_id>/revert/", views.RevertView),
]
