"""Metadata that anyone may download. Staff get no more here than the public does."""

from collections.abc import Iterable, Iterator

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from archive import access
from archive.access.throttle import throttled
from archive.catalogue.identifiers import find_card
from archive.catalogue.tree import tree
from archive.exchange import citations, eac, ead
from archive.exchange.description import Description, describe_cards
from archive.exchange.dublin_core import dublin_core, oai_dc
from archive.exchange.markup import DECLARATION
from archive.models.record import slug_for

XML = "application/xml; charset=utf-8"
RIS = "application/x-research-info-systems; charset=utf-8"
CHUNK = 1 << 16


@never_cache
@require_safe
def record_ris(request: HttpRequest, identifier: str) -> HttpResponse:
    item = _public_record(identifier)
    headers = _attachment(f"{slug_for(item.record.identifier)}.ris")
    part = citations.part_named(item.record, request.GET.get("cite", ""))
    return HttpResponse(citations.ris(item, part), RIS, headers=headers)


@never_cache
@require_safe
def record_dublin_core(request: HttpRequest, identifier: str) -> HttpResponse:
    return HttpResponse(f"{DECLARATION}{oai_dc(dublin_core(_public_record(identifier)))}\n", XML)


@never_cache
@require_safe
@throttled("ead", 30, 600)
def finding_aid(request: HttpRequest, fonds: str, code: str = "") -> HttpResponseBase:
    levels = tree()
    node = levels.fonds(fonds)
    node = node.child(code) if node and code else node
    if node is None or not access.level_is_public(node, levels):
        raise Http404
    pieces = () if request.method == "HEAD" else ead.finding_aid(node, levels)
    return download((piece.encode() for piece in pieces), ead.file_name(node), XML)


@never_cache
@require_safe
def authority_record(request: HttpRequest, pk: str) -> HttpResponse:
    for _entry_id, document in eac.documents([int(pk)]):
        return HttpResponse(document, XML)
    raise Http404


def download(pieces: Iterable[bytes], name: str, content_type: str) -> HttpResponseBase:
    return StreamingHttpResponse(_chunks(pieces), content_type, headers=_attachment(name))


def _chunks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    chunk = bytearray()
    for piece in pieces:
        chunk += piece
        if len(chunk) >= CHUNK:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)


def _attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": content_disposition_header(True, name) or ""}


def _public_record(identifier: str) -> Description:
    card = find_card(identifier)
    for item in describe_cards([card]) if card and access.is_public(card, tree()) else []:
        return item
    raise Http404
