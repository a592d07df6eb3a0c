from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from wagtail.fields import RichTextField
from wagtail.models import Page
from wagtail.url_routing import RouteResult

from archive.routing import route_catalogue

TEXT_FEATURES = ["h2", "h3", "bold", "italic", "ol", "ul", "link"]


class HomePage(Page):
    introduction = RichTextField(_("introduction"), blank=True, features=TEXT_FEATURES)

    parent_page_types = ["wagtailcore.Page"]
    subpage_types = ["archive.Fonds", "home.InformationPage"]
    max_count = 1
    content_panels = [*Page.content_panels, "introduction"]

    class Meta:
        verbose_name = _("home page")

    def route(self, request: HttpRequest, path_components: list[str]) -> RouteResult:
        return route_catalogue(request, path_components) or super().route(request, path_components)


class InformationPage(Page):
    body = RichTextField(_("body"), blank=True, features=TEXT_FEATURES)

    parent_page_types = ["home.HomePage", "home.InformationPage"]
    subpage_types = ["home.InformationPage"]
    content_panels = [*Page.content_panels, "body"]

    class Meta:
        verbose_name = _("information page")
