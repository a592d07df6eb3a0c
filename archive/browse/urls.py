from django.urls import path

from archive.browse import views

urlpatterns = [path("id/<path:identifier>/", views.record_by_identifier, name="record")]
