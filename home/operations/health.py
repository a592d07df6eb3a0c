import logging

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from wagtail.models import Site

logger = logging.getLogger(__name__)


@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        healthy = Site.objects.exists()
    except DatabaseError:
        logger.exception("The health check could not read the database")
        healthy = False
    text, status = ("ok\n", 200) if healthy else ("database unavailable\n", 503)
    return HttpResponse(text, status=status, content_type="text/plain")
