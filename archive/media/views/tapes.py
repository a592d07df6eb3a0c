from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

from archive.access import gate
from archive.access.captions import transcript_for
from archive.access.gate import Allowance
from archive.access.visit import Visit
from archive.media import formats, holdings, store, subtitles
from archive.media.chapters import chapters_of, webvtt
from archive.media.responses import file_route, send_stored
from archive.media.views.lookup import download_name, stored_record, visible_card
from archive.models import Card, Kind, Video

PLAYER_RANGE = 4 * formats.MEGABYTE


@file_route
def video(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    _card, is_open = _authorised(visit, pk, Allowance.VIEW)
    return send_stored(request, _derived(pk, store.PLAYABLE), formats.MP4, is_open=is_open, longest_range=PLAYER_RANGE)


@file_route
def poster(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    _card, is_open = _authorised(visit, pk, Allowance.VIEW)
    return send_stored(request, _derived(pk, store.POSTER), formats.JPEG, is_open=is_open)


@file_route
def download(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    card, is_open = _authorised(visit, pk, Allowance.DOWNLOAD)
    name = download_name(card, ".mp4")
    return send_stored(request, _derived(pk, store.PLAYABLE), formats.MP4, is_open=is_open, download_as=name)


@file_route
def master(request: HttpRequest, visit: Visit, pk: int, video_id: int) -> HttpResponseBase:
    card, is_open = _authorised(visit, pk, Allowance.DOWNLOAD)
    found = Video.objects.filter(tape_id=pk, pk=video_id).select_related("master").first()
    if found is None:
        raise Http404
    name = download_name(card, formats.SUFFIXES[found.master.media_type])
    return send_stored(request, found.master.path, found.master.media_type, is_open=is_open, download_as=name)


@file_route
def chapters(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    """Segments are description, which 使用限制 does not govern."""
    tape = stored_record(_tape_card(visit, pk), visit)
    return HttpResponse(webvtt(chapters_of(tape)), content_type=subtitles.MEDIA_TYPE)


@file_route
def captions(request: HttpRequest, visit: Visit, pk: int) -> HttpResponseBase:
    card, _is_open = _authorised(visit, pk, Allowance.VIEW)
    if (transcript := transcript_for(visit.viewer, card, visit.levels)) is None:
        raise Http404
    note = _("Transcribed by machine, and may have errors.") if transcript.is_draft else ""
    return HttpResponse(subtitles.as_webvtt(transcript.cues, note), content_type=subtitles.MEDIA_TYPE)


def _tape_card(visit: Visit, pk: int) -> Card:
    card = visible_card(visit, pk)
    if card.kind != Kind.TAPE:
        raise Http404
    return card


def _authorised(visit: Visit, pk: int, needed: Allowance) -> tuple[Card, bool]:
    card = _tape_card(visit, pk)
    protection = gate.record_protection(card, card.restriction, visit.levels)
    gate.authorise(visit.viewer, protection, needed)
    return card, protection.is_open


def _derived(tape_id: int, derivative: str) -> str:
    found = holdings.playable(holdings.videos_of(tape_id))
    if found is None:
        raise Http404
    return store.derived_path(found.master, derivative)
