from django.urls import path

from archive.search import views

urlpatterns = [
    path("search/", views.search, name="search"),
    path("search/advanced/", views.advanced, name="search_advanced"),
    path("classes/", views.classes, name="classes"),
]
