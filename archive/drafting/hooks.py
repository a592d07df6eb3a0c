from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.menu import MenuItem

from archive.drafting.admin import actions, pages
from archive.drafting.admin.desk import DeskView
from archive.drafting.admin.shelf import ShelfView
from archive.editing.entry.hooks import EntryMenuItem
from archive.media import urls  # noqa: F401 (registers the `row` converter)


@hooks.register("register_admin_urls")
def admin_urls() -> list[URLPattern]:
    return [
        path("books/", ShelfView.as_view(), name="books"),
        path("books/<row:pk>/", DeskView.as_view(), name="book_desk"),
        path("books/<row:pk>/page/", pages.page, name="book_page"),
        path("books/<row:pk>/propose/", actions.propose, name="book_propose"),
        path("books/<row:pk>/skip/", actions.skip, name="book_skip"),
        path("books/<row:pk>/cases.xlsx", actions.sheet, name="book_sheet"),
    ]


@hooks.register("register_admin_menu_item")
def menu_item() -> MenuItem:
    return EntryMenuItem(_("Catalogue from the page"), reverse("books"), name="books", icon_name="doc-full", order=55)
