from django.urls import include, path
from wagtail import urls as wagtail_urls
from wagtail.admin import urls as admin_urls

urlpatterns = [
    path("admin/", include("archive.editing.overrides.urls")),
    path("admin/", include(admin_urls)),
    path("", include("home.site_urls")),
    path("", include("home.operations.urls")),
    path("", include("archive.browse.urls")),
    path("", include("archive.search.urls")),
    path("", include("archive.names.urls")),
    path("", include("archive.media.urls")),
    path("", include("archive.reading.urls")),
    path("", include("archive.exchange.urls")),
    path("", include("archive.exchange.api.urls")),
    path("", include("archive.editing.urls")),
    path("", include("archive.readers.urls")),
    path("", include("archive.exchange.sheets.urls")),
    path("", include(wagtail_urls)),
]
