from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from wagtail import hooks
from wagtail.admin.site_summary import PagesSummaryItem
from wagtail.models import Page

from archive.access.permissions import granted_paths
from archive.editing.overrides import menus  # noqa: F401 (registers its hooks)
from archive.editing.overrides.sidebar import SidebarEndpoint


@hooks.register("construct_page_chooser_queryset", order=-100)
def choose_among_own_pages(pages: QuerySet[Page], request: HttpRequest) -> QuerySet[Page]:
    paths = granted_paths(request.user)
    above = [path[:end] for path in paths for end in range(Page.steplen, len(path), Page.steplen)]
    return pages.filter(Q(*(Q(path__startswith=path) for path in paths), path__in=above, _connector=Q.OR))


@hooks.register("construct_homepage_summary_items", order=100)
def count_no_pages(request: HttpRequest, items: list[Any]) -> None:
    items[:] = [item for item in items if not isinstance(item, PagesSummaryItem)]


@hooks.register("construct_admin_api")
def serve_only_the_sidebar(router: Any) -> None:
    router.register_endpoint("pages", SidebarEndpoint)
