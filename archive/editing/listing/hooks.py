from typing import Any

from django.http import HttpRequest
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem

from archive.editing.listing.sidebar import SidebarEndpoint
from archive.editing.listing.views import RecordsView
from archive.editing.permissions import granted_paths


class StaffMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return bool(granted_paths(request.user))


@hooks.register("register_admin_urls")
def listing_urls() -> list[URLPattern]:
    return [path("records/", RecordsView.as_view(), name="records")]


@hooks.register("register_admin_menu_item")
def records_menu_item() -> MenuItem:
    return StaffMenuItem(_("Record listing"), reverse("records"), name="records", icon_name="list-ul", order=80)


@hooks.register("construct_admin_api")
def serve_only_the_sidebar(router: Any) -> None:
    router.register_endpoint("pages", SidebarEndpoint)
