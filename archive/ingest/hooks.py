from django.http import HttpRequest
from django.urls import URLPattern, path, reverse_lazy
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem

from archive.ingest.admin import code_sheets, corrections, views


class ImportMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return request.user.has_perm("archive.add_import")


@hooks.register("register_admin_menu_item")
def import_menu_item() -> MenuItem:
    return ImportMenuItem(_("Import"), reverse_lazy("imports"), name="imports", icon_name="upload", order=250)


@hooks.register("register_admin_urls")
def import_urls() -> list[URLPattern]:
    return [
        path("imports/", views.ImportsView.as_view(), name="imports"),
        path("imports/<int:pk>/", views.ImportDetailView.as_view(), name="import_detail"),
        path("imports/<int:pk>/undo/", views.UndoView.as_view(), name="import_undo"),
        path("imports/uploads/<int:pk>/", views.DryRunView.as_view(), name="import_upload"),
        path("imports/uploads/<int:pk>/confirm/", views.ConfirmView.as_view(), name="import_confirm"),
        path("imports/uploads/<int:pk>/marked/<int:index>/", views.MarkedCopyView.as_view(), name="import_marked"),
        *(path(f"review/{name}/", view.as_view(), name=f"review_{name}") for name, view in corrections.VIEWS.items()),
        path("code-sheets/", code_sheets.CodesView.as_view(), name="code_sheets"),
        path("code-sheets/codes.<slug:suffix>", code_sheets.CodesFileView.as_view(), name="export_codes"),
        path("code-sheets/classes-<int:pk>.<slug:suffix>", code_sheets.CodesFileView.as_view(), name="export_classes"),
    ]


@hooks.register("register_record_actions")
def correction_actions() -> list[type[corrections.CorrectionView]]:
    return list(corrections.VIEWS.values())
