from django.urls import path

from archive.names.pages.entry import entry_page
from archive.names.pages.index import index_page

urlpatterns = [
    path("names/", index_page, name="names"),
    path("names/<int:pk>/", entry_page, name="name"),
]
