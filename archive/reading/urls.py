from django.urls import path

from archive.media import urls  # noqa: F401 (registers the `row` converter)
from archive.reading import views

urlpatterns = [
    path("files/scans/<row:pk>/text.json", views.text, name="scan_text"),
    path("files/scans/<row:pk>/search.json", views.search_book, name="book_search"),
    path("iiif/<path:identifier>/search", views.content_search, name="iiif_search"),
]
