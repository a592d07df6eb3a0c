from collections.abc import Iterator
from typing import Any

from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from wagtail import hooks
from wagtail.admin.widgets import Button

from archive.exchange import admin_views
from archive.models import Level, Record


@hooks.register("register_admin_urls")
def admin_urls() -> list[URLPattern]:
    return [
        path("union-catalog/records/<int:pk>/", admin_views.preview, name="union_catalog_preview"),
        path("union-catalog/levels/<int:pk>/", admin_views.level_report, name="union_catalog_level"),
        *(
            path(
                f"union-catalog/levels/<int:pk>/{name}.zip",
                admin_views.level_zip,
                {"format_name": name},
                name=f"{name}_zip",
            )
            for name in ("dacatalog", "dc")
        ),
    ]


@hooks.register("register_page_header_buttons")
@hooks.register("register_page_listing_more_buttons")
def union_catalog_buttons(page: Any, user: Any, **kwargs: Any) -> Iterator[Button]:
    model = page.specific_class or object
    if issubclass(model, Record):
        url = reverse("union_catalog_preview", args=[page.pk])
        yield Button(_("Union Catalog preview"), url, icon_name="globe", priority=75)
    elif issubclass(model, Level):
        url = reverse("union_catalog_level", args=[page.pk])
        yield Button(_("Union Catalog export"), url, icon_name="globe", priority=75)
