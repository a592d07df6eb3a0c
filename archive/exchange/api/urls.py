from django.urls import path

from archive.exchange.api.root import api

urlpatterns = [path("api/v1/", api.urls)]
