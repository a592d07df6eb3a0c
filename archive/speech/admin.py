"""The desk at which staff correct a tape's cues beside its video, or have them drafted."""

from contextlib import suppress
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from wagtail.admin import messages
from wagtail.admin.auth import permission_required

from archive.access import captions as spoken
from archive.access.visit import Visit
from archive.catalogue.addresses import record_url
from archive.media import captioning
from archive.media.holdings import playable, videos_of
from archive.media.views.lookup import row_ids, stored_record, visible_card
from archive.models import Captions, Job, Kind, ProposedCue, Record, WaitingFile
from archive.models.captions import Cue
from archive.speech import corrections, transcribing
from archive.speech.corrections import Typed

PER_PAGE = 100


class Row(NamedTuple):
    """`printed` is what the public reads instead, where the printed record lends its wording."""

    number: int
    cue: Cue
    fields: Typed
    problem: str
    printed: str
    proposal: ProposedCue | None
    proposed: Typed | None


@permission_required("archive.add_scan")
def desk(request: HttpRequest, pk: int) -> HttpResponse:
    visit = Visit.of(request)
    card = visible_card(visit, pk)
    if card.kind != Kind.TAPE or not visit.viewer.is_staff(card.fonds_id):
        raise Http404
    tape, typed, problems = stored_record(card, visit), _typed(request.POST), dict[int, str]()
    if request.method == "POST":
        if "transcribe" in request.POST:
            _transcribe(request, pk)
        elif "take_off" in request.POST:
            if captioning.needs_review(tape, request.user):
                raise PermissionDenied
            captioning.take_off(tape, request.user)
        else:
            problems = _save(request, tape, typed)
        if not problems:
            return redirect(request.get_full_path())
        messages.error(request, _("Not all was saved. See the notes beside the cues."))
    captions = Captions.objects.filter(pk=pk, heard_until=None).first()
    rows = _rows(captions, visit, typed, problems) if captions else []
    waiting = [row for row in rows if row.proposal]
    only_waiting = "waiting" in request.GET and bool(waiting)
    context = {
        "title": _("Captions"),
        "record": tape,
        "record_url": record_url(tape, visit.levels),
        "video": playable(videos_of(pk)),
        "captions": captions,
        "is_current": spoken.current_captions().filter(pk=pk).exists(),
        "rows": Paginator(waiting if only_waiting else rows, PER_PAGE).get_page(request.GET.get("page")),
        "waiting": len(waiting),
        "only_waiting": only_waiting,
        "unsaved": [typed[number].text for number in problems if number >= len(rows)],
        "file_waits": WaitingFile.objects.filter(tape_id=pk, kind=WaitingFile.CAPTIONS).exists(),
        "needs_review": captioning.needs_review(tape, request.user),
        "job": Job.objects.filter(handler=transcribing.HANDLER, arguments__tape_id=pk).order_by("pk").last(),
        "has_whisper": transcribing.has_whisper(),
    }
    return render(request, "archive/speech/desk.html", context)


def _typed(posted: QueryDict) -> dict[int, Typed]:
    columns = (posted.getlist(name) for name in Typed._fields)
    return dict(zip(row_ids(posted.getlist("number")), map(Typed._make, zip(*columns, strict=False)), strict=False))


def _transcribe(request: HttpRequest, pk: int) -> None:
    if not transcribing.has_whisper():
        messages.error(request, transcribing.install_advice())
    elif transcribing.queue(transcribing.uncaptioned().filter(pk=pk), user=request.user):
        messages.success(request, _("The tape will be transcribed. You can leave this page."))


def _save(request: HttpRequest, tape: Record, typed: dict[int, Typed]) -> dict[int, str]:
    """A reviewer's own wording stands over a proposal for the same cue."""
    accepted, refused = (row_ids(request.POST.getlist(name)) for name in ("accept", "refuse"))
    count, problems = corrections.correct(tape, typed, request.user)
    if count and captioning.needs_review(tape, request.user):
        messages.success(request, _("Corrections that now wait for a reviewer: %(count)s.") % {"count": count})
    elif count:
        messages.success(request, _("Cues corrected: %(count)s.") % {"count": count})
    if not problems and (accepted or refused):
        retyped = [number for number, fields in typed.items() if corrections.version_of(fields.cue) != fields.seen]
        overruled = ProposedCue.objects.filter(pk__in=accepted, number__in=retyped).values_list("pk", flat=True)
        problems = corrections.decide(tape, list({*accepted} - {*overruled}), [*refused, *overruled], request.user)
        if not problems:
            messages.success(request, _("Corrections decided: %(count)s.") % {"count": len({*accepted, *refused})})
    return problems


def _rows(captions: Captions, visit: Visit, typed: dict[int, Typed], problems: dict[int, str]) -> list[Row]:
    alignments = list(captions.alignments.select_related("scan").order_by("pk"))
    rules = spoken.text_protections(alignments, visit.levels)
    shown = spoken.worded(captions, [item for item in alignments if item.pk in rules and rules[item.pk].is_open], None)
    proposals = {proposal.number: proposal for proposal in captions.proposals.select_related("user")}
    rows = []
    for number, cue in enumerate(captions.cue_list):
        fields, proposal = Typed.of(cue), proposals.get(number)
        if sent := typed.get(number):
            with suppress(ValueError):  # What cannot be read was surely typed.
                sent = fields if corrections.version_of(sent.cue) == sent.seen else sent
            fields = sent._replace(seen=fields.seen)
        printed = shown[number].text if shown[number] != cue else ""
        proposed = Typed.of(Cue(*proposal.cue)) if proposal else None
        rows.append(Row(number, cue, fields, problems.get(number, ""), printed, proposal, proposed))
    return rows
