from django.urls import URLPattern, path
from wagtail import hooks

from archive.editing.review_desk.views import BatchPage, ComparisonView, DeskView

_VIEWS = (DeskView, ComparisonView)


@hooks.register("register_admin_urls")
def desk_urls() -> list[URLPattern]:
    return [path(f"review/{view.name}/", view.as_view(), name=f"review_{view.name}") for view in _VIEWS]


@hooks.register("register_record_actions")
def desk_actions() -> tuple[type[BatchPage], ...]:
    return _VIEWS
