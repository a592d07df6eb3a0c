from typing import Any

from django.http import HttpRequest
from django.urls import URLPattern, path, reverse
from wagtail import hooks
from wagtail.admin.menu import MenuItem

from home.operations.admin import HealthView, HealthWarning, may_see_health


class HealthMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return may_see_health(request.user)


@hooks.register("register_admin_urls")
def health_urls() -> list[URLPattern]:
    return [path("health/", HealthView.as_view(), name="health")]


@hooks.register("register_reports_menu_item")
def health_menu_item() -> MenuItem:
    return HealthMenuItem(HealthView.page_title, reverse("health"), name="health", icon_name="cogs", order=90)


@hooks.register("construct_homepage_panels")
def warn_of_bad_health(request: HttpRequest, panels: list[Any]) -> None:
    if may_see_health(request.user):
        panels.append(HealthWarning())
