from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.urls import URLPattern, path, reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem
from wagtail.admin.widgets import Button

from archive.exchange.sheets.admin import exports
from archive.models import Level


class ExportMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return exports.may_export(request.user)


@hooks.register("register_admin_menu_item")
def export_menu_item() -> MenuItem:
    return ExportMenuItem(_("Export"), reverse_lazy("exports"), name="exports", icon_name="download", order=251)


@hooks.register("register_page_header_buttons")
@hooks.register("register_page_listing_more_buttons")
def export_button(page: Any, user: Any, *args: Any, **kwargs: Any) -> Iterator[Button]:
    if issubclass(page.specific_class or object, Level):
        yield Button(
            _("Export records"), f"{reverse('export_level')}?level={page.pk}", icon_name="download", priority=55
        )


@hooks.register("register_admin_urls")
def export_urls() -> list[URLPattern]:
    return [
        path("exports/", exports.ExportsView.as_view(), name="exports"),
        *(
            path(f"exports/{kind}/", exports.ExportView.as_view(kind=kind), name=f"export_{kind}")
            for kind in ("level", "listing", "search")
        ),
        path("exports/<int:pk>/", exports.ExportFileView.as_view(), name="export_file"),
        path("exports/template.<slug:suffix>", exports.TemplateView.as_view(), name="export_template"),
    ]
