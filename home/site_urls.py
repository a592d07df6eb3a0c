from django.urls import path

from home import views
from home.language import switch_language

urlpatterns = [
    path("language/<slug:code>/", switch_language, name="language"),
    path("site-guide/", views.site_guide, name="site_guide"),
    path("favicon.ico", views.favicon),
]
