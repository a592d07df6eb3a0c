from django.urls import path, re_path

from archive.browse import views

urlpatterns = [
    path("id/<path:identifier>/", views.record_by_identifier, name="record"),
    # Anything that starts like a fonds code. It saves Wagtail's queries for the site, its root and privacy.
    re_path(r"^([a-z]{0,4}[0-9][0-9a-z]*/(?:[\w\-]+/)*)$", views.catalogue, name="catalogue"),
]
