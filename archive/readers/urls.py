from django.urls import path

import archive.media.urls  # noqa: F401 (registers the `row` converter)
from archive.readers import views

urlpatterns = [
    path("account/", views.account, name="account"),
    path("account/delete/", views.delete_account, name="delete_account"),
    path("ask/<row:pk>/", views.ask, name="ask"),
    path("feedback/<row:pk>/", views.feedback, name="feedback"),
]
