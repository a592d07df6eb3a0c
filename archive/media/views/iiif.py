from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect, JsonResponse
from django.urls import reverse

from archive.access.gate import Allowance
from archive.access.throttle import throttled
from archive.access.visit import Visit
from archive.catalogue.identifiers import find_card
from archive.media import notices, rendering
from archive.media.image_requests import BadImageRequest, read_request
from archive.media.manifest import Manifest, image_information, manifest_url
from archive.media.responses import file_route
from archive.media.views.lookup import authorised_scan, stored_record
from archive.media.views.scans import send_part


@file_route
def manifest(request: HttpRequest, visit: Visit, identifier: str) -> HttpResponseBase:
    viewer, card = visit.viewer, find_card(identifier)
    if card is None or not viewer.sees(card, visit.levels):
        raise Http404
    if card.identifier != identifier:
        return HttpResponseRedirect(manifest_url(card.identifier), status=301)
    return _json_ld(request, Manifest(stored_record(card, visit), card, visit, request.build_absolute_uri).as_json())


@file_route
def service(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    authorised_scan(visit, pk, Allowance.VIEW)
    return HttpResponseRedirect(reverse("iiif_info", args=[pk]), status=303)


@file_route
def info(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    scan, allowed, _protection = authorised_scan(visit, pk, Allowance.VIEW)
    address = request.build_absolute_uri(reverse("iiif_image", args=[pk]))
    return _json_ld(request, image_information(address, scan, allowed))


@throttled("pictures", 6_000, 60)
@file_route
def image(request: HttpRequest, visit: Visit, pk: int, **parameters: str) -> HttpResponseBase:
    scan, allowed, protection = authorised_scan(visit, pk, Allowance.VIEW)
    try:
        wanted = read_request(rendering.size_allowed(scan, allowed), **parameters)
    except BadImageRequest as error:
        return HttpResponse(str(error), content_type="text/plain; charset=utf-8", status=error.status)
    return send_part(request, scan, allowed, protection, wanted)


@file_route
def notice(request: HttpRequest, visit: Visit, name: str) -> HttpResponseBase:
    if not (text := notices.text_of(name)):
        raise Http404
    return HttpResponse(notices.picture(text), content_type=f"{notices.SVG}; charset=utf-8")


def _json_ld(request: HttpRequest, document: dict[str, Any]) -> JsonResponse:
    accepted = request.headers.get("Accept", "")
    plain = "application/json" in accepted and "application/ld+json" not in accepted
    media_type = "application/json" if plain else f'application/ld+json;profile="{document["@context"]}"'
    return JsonResponse(document, content_type=media_type, json_dumps_params={"ensure_ascii": False})
