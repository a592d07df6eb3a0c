from typing import Any, ClassVar

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from wagtail.fields import RichTextField
from wagtail.models import Page
from wagtail.url_routing import RouteResult

from archive.access.permissions import CataloguePermissionTester
from archive.access.public_counts import Holdings
from archive.access.visit import Visit
from archive.browse.routing import route_catalogue
from archive.browse.summaries import councils, kind_counts
from archive.catalogue.addresses import address
from home.forms import InformationPageForm
from home.navigation import navigation

TEXT_FEATURES = ["h2", "h3", "bold", "italic", "ol", "ul", "link"]


class SitePage(Page):
    """Copying, deleting and reordering from here obey the catalogue's rules, and nothing is scheduled."""

    settings_panels: ClassVar[list[Any]] = []

    class Meta:
        abstract = True

    def permissions_for_user(self, user: Any) -> CataloguePermissionTester:
        return CataloguePermissionTester(user, self)


class HomePage(SitePage):
    introduction = RichTextField(_("introduction"), blank=True, features=TEXT_FEATURES)

    parent_page_types = ["wagtailcore.Page"]
    subpage_types = ["archive.Fonds", "home.InformationPage"]
    max_count = 1
    content_panels = [*Page.content_panels, "introduction"]

    class Meta:
        verbose_name = _("home page")

    def route(self, request: HttpRequest, path_components: list[str]) -> RouteResult:
        return route_catalogue(request, path_components) or super().route(request, path_components)

    def get_context(self, request: HttpRequest, *args: Any, **kwargs: Any) -> dict[str, Any]:
        held = councils(Visit.of(request))
        whole = Holdings.of_all(council.holdings for council in held)
        return super().get_context(request, *args, **kwargs) | {
            "councils": held,
            "total": whole.total,
            "kinds": kind_counts(whole),
            "search_url": address("search"),
        }


class InformationPage(SitePage):
    body = RichTextField(_("body"), blank=True, features=TEXT_FEATURES)

    parent_page_types = ["home.HomePage", "home.InformationPage"]
    subpage_types = ["home.InformationPage"]
    content_panels = [*Page.content_panels, "body"]
    show_in_menus_default = True
    base_form_class = InformationPageForm

    class Meta:
        verbose_name = _("information page")

    def get_context(self, request: HttpRequest, *args: Any, **kwargs: Any) -> dict[str, Any]:
        site = navigation()
        entry = site.by_id.get(self.pk)
        return super().get_context(request, *args, **kwargs) | {
            "above": site.above(self),
            "below": entry.children if entry else [],
        }
