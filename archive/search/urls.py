from django.urls import path, re_path

from archive.search import research_views, views

urlpatterns = [
    path("search/", views.search, name="search"),
    path("search/advanced/", views.advanced, name="search_advanced"),
    path("search/suggestions/", research_views.suggest, name="search_suggestions"),
    path("search/affixes/", research_views.affixes, name="affixes"),
    path("similar/<path:identifier>/", research_views.similar, name="similar"),
    path("trends/", research_views.trends, name="trends"),
    re_path(r"^downloads/trends\.(?P<file_format>xlsx|ods|csv)$", research_views.trends, name="trends_download"),
    path("classes/", views.classes, name="classes"),
]
