from django.urls import path
from django.views.generic import TemplateView

from home.language import switch_language

urlpatterns = [
    path("language/<slug:code>/", switch_language, name="language"),
    path("site-guide/", TemplateView.as_view(template_name="base.html"), name="site_guide"),
]
