from django.http import HttpRequest
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem

from archive.access.permissions import granted_paths
from archive.editing.listing.views import RecordsView


class StaffMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return bool(granted_paths(request.user))


@hooks.register("register_admin_urls")
def listing_urls() -> list[URLPattern]:
    return [path("records/", RecordsView.as_view(), name="records")]


@hooks.register("register_admin_menu_item")
def records_menu_item() -> MenuItem:
    return StaffMenuItem(_("Record listing"), reverse("records"), name="records", icon_name="list-ul", order=80)
