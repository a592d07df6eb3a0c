import datetime

from django.core.exceptions import BadRequest, SuspiciousOperation
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.http.multipartparser import MultiPartParserError
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from archive.access.throttle import throttled
from archive.exchange.harvest.settling import settle
from archive.exchange.links import absolute
from archive.exchange.markup import DECLARATION, element, root_attributes
from archive.exchange.oai.request import OaiError, OaiRequest, format_moment
from archive.exchange.oai.verbs import VERBS
from codetables.locks import write_lock

SETTLING_SECONDS = 25
_ROOT = root_attributes("http://www.openarchives.org/OAI/2.0/", "http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd")


class Busy(Exception):
    """The protocol's flow control applies: the harvester is told to ask again."""


@csrf_exempt
@never_cache
@gzip_page
@require_http_methods(["GET", "HEAD", "POST"])
@throttled("oai", 600, 60)
def oai(request: HttpRequest) -> HttpResponse:
    now, echo = timezone.now(), {}
    try:
        asked = OaiRequest.read(_arguments(request))
        echo, now = asked.echo, _catch_up(asked)
        answer = element(asked.verb, VERBS[asked.verb](asked))
    except OaiError as error:
        answer = element("error", str(error), code=error.code)
    except Busy:
        message = "The catalogue is taking in a large change. Ask again shortly.\n"
        return HttpResponse(message, "text/plain", status=503, headers={"Retry-After": "5"})
    heading = element("responseDate", format_moment(now)), element("request", absolute("/oai"), **echo)
    return HttpResponse(DECLARATION + element("OAI-PMH", heading, answer, **_ROOT), "text/xml; charset=utf-8")


def _arguments(request: HttpRequest) -> QueryDict:
    try:
        arguments = request.GET.copy()
        arguments.update(request.POST)
    except (BadRequest, SuspiciousOperation, MultiPartParserError):
        raise OaiError("badArgument", "The arguments cannot be read as a form in UTF-8.") from None
    return arguments


def _catch_up(asked: OaiRequest) -> datetime.datetime:
    """The response's date. For the start of a list, every change stamped before it is in the list."""
    if "resumptionToken" in asked.arguments or asked.verb in ("Identify", "ListSets"):
        return timezone.now()
    try:
        if not settle(SETTLING_SECONDS):
            raise Busy
        if asked.verb in ("GetRecord", "ListMetadataFormats"):
            return timezone.now()
        # Waits out a writer that has taken its datestamps but not yet committed them.
        with write_lock():
            return timezone.now()
    except OperationalError as error:
        raise Busy from error
