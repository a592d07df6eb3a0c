from django.urls import URLPattern, path
from wagtail import hooks

from archive.editing.review.progress import JobView


@hooks.register("register_admin_urls")
def review_urls() -> list[URLPattern]:
    return [path("jobs/<int:pk>/", JobView.as_view(), name="job")]
