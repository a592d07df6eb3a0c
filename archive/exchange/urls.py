from django.urls import path, re_path

from archive.exchange import sitemaps, views
from archive.exchange.oai.views import oai

urlpatterns = [
    path("oai", oai, name="oai"),
    # Harvesters are often given the address with a slash, and a POST cannot follow a redirect.
    path("oai/", oai),
    path("robots.txt", sitemaps.robots),
    path("sitemap.xml", sitemaps.index, name="sitemap"),
    re_path(r"^sitemap-(?P<section>pages|records|names)-(?P<number>[1-9][0-9]{0,4})\.xml$", sitemaps.page),
    path("metadata/records/<path:identifier>.ris", views.record_ris, name="record_ris"),
    path("metadata/records/<path:identifier>.xml", views.record_dublin_core, name="record_dublin_core"),
    path("metadata/ead/<str:fonds>.xml", views.finding_aid, name="finding_aid"),
    path("metadata/ead/<str:fonds>/<str:code>.xml", views.finding_aid, name="finding_aid"),
    re_path(r"^metadata/eac/(?P<pk>[0-9]{1,9})\.xml$", views.authority_record, name="authority_record"),
]
