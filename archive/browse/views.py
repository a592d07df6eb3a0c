from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from archive.browse.visit import Visit
from archive.loading import load_records
from archive.models import Card, Record


def record_by_identifier(request: HttpRequest, identifier: str) -> HttpResponse:
    visit = Visit.of(request)
    card = Card.objects.filter(identifier=identifier).first()
    if card is None or not visit.viewer.sees(card, visit.levels):
        raise Http404
    return serve_page(request, load_records([card])[0])


def serve_page(request: HttpRequest, page: Any) -> HttpResponse:
    visit = Visit.of(request)
    if not isinstance(page, Record):
        return HttpResponse(page.title, content_type="text/plain; charset=utf-8")
    context = {"record": page, "card": Card.objects.filter(pk=page.pk).first(), "viewer": visit.viewer}
    return render(request, "archive/browse/record.html", context | {"place": visit.levels.place_of(page)})


def preview_page(request: HttpRequest, page: Any) -> HttpResponse:
    return serve_page(request, page)
