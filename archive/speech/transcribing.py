"""The job that drafts a tape's captions. It hears a few minutes at a time and stores each stretch, so its memory is
the same for any tape, and a killed job loses one stretch at most."""

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archive import jobs
from archive.access.captions import captions_changed, current_captions
from archive.catalogue.users import Actor
from archive.media import conversion, ffmpeg, formats, store
from archive.media.holdings import playable, videos_of
from archive.models import Captions, Card, Job, NameUse, Role, Video
from archive.models.captions import Cue
from archive.models.files import Derivation
from archive.speech.cues import RATE, cues_of
from codetables.locks import named_lock, write_lock

HANDLER = "speech.transcribe"
STRETCH_SECONDS = 300
# A stretch is cut at the quietest moment of its last part, so as not to cut a word.
_LAST_PART, _MOMENT = 0.1, RATE * 2 // 5
# The prompt has room for about this many characters.
_MOST_HINTED = 100


def has_whisper() -> bool:
    return all(map(find_spec, ("faster_whisper", "safetensors")))


def install_advice() -> str:
    return _("Transcribing needs faster-whisper, which is not installed. Run: pip install 'yishi[speech]'")


def uncaptioned() -> QuerySet[Card]:
    """Tapes that have a video to hear, and no captions."""
    playing = Video.objects.filter(state=Derivation.READY).values("tape_id")
    return Card.objects.filter(pk__in=playing).exclude(pk__in=current_captions().values("pk"))


def unfinished_jobs() -> QuerySet[Job]:
    return Job.objects.filter(handler=HANDLER, state__in=[Job.State.WAITING, Job.State.RUNNING])


def queue(tapes: Iterable[Card], model: str = "", user: Actor = None) -> list[int]:
    """The ids of jobs that cover the tapes. Those of a run that was killed are taken up, not doubled."""
    model, job_ids = model or settings.SPEECH_MODEL, []
    with write_lock():
        queued = {job.arguments["tape_id"]: job for job in unfinished_jobs()}
        for tape in tapes:
            label = _("Transcribe the tape %(number)s") % {"number": tape.identifier}
            job = queued.get(tape.pk) or jobs.enqueue(HANDLER, label, user, in_background=True, tape_id=tape.pk)
            job.arguments["model"], job.attempts = model, 0
            job.save(update_fields=["arguments", "attempts"])
            job_ids.append(job.pk)
    return job_ids


@jobs.handler(HANDLER, goes_last=True)
def transcribe(job: Job, tape_id: int, model: str) -> dict[str, int]:
    if not has_whisper():
        raise jobs.JobError(install_advice())
    with named_lock(f"transcribe-{tape_id}"):
        video = playable(videos_of(tape_id))
        if video is None or (draft := _draft_of(video, model)) is None:
            return {}
        try:
            with store.local_copy(store.derived_path(video.master, store.PLAYABLE)) as path:
                return {"cues": len(draft.cues)} if _hear(job, path, video, draft, model) else {}
        except (formats.MediaError, OSError) as error:
            raise jobs.JobError(conversion.problem_text(error)) from None


def _draft_of(video: Video, model: str) -> Captions | None:
    """The draft to go on with, or a new one. None if the tape has captions, or any that a person worked on."""
    with write_lock():
        if held := Captions.objects.filter(pk=video.tape_id).first():
            if held.has_a_persons_work or current_captions().filter(pk=held.pk).exists():
                return None
            if held.master_id == video.master_id:
                return held
            held.delete()
        engine = Path(model).name[:200] or "whisper"
        return Captions.objects.create(tape_id=video.tape_id, master_id=video.master_id, engine=engine, heard_until=0)


def _hear(job: Job, path: Path, video: Video, draft: Captions, model: str) -> bool:
    """False if a person's captions have arrived meanwhile."""
    from archive.speech import whisper

    hints, has_sound = _hints(video.tape_id), bool(ffmpeg.probe(path, formats.MP4).sounds)
    while (start := draft.heard_until) is not None:
        job.report(round(start), round(video.seconds))
        sound = _sound(path, start) if has_sound else np.empty(0, np.float32)
        is_last = start + STRETCH_SECONDS >= video.seconds or len(sound) < STRETCH_SECONDS * RATE / 2
        sound = sound if is_last else sound[: _quietest(sound)]
        cues = cues_of(whisper.words_in(sound, whisper.load(model), hints), start, hints) if len(sound) else []
        if not _store(draft, cues, None if is_last else start + len(sound) / RATE):
            return False
    job.report(round(video.seconds), round(video.seconds))
    return True


def _store(draft: Captions, cues: list[Cue], heard_until: float | None) -> bool:
    with write_lock():
        same = Captions.objects.filter(pk=draft.pk, master_id=draft.master_id, heard_until=draft.heard_until)
        draft.cues, draft.heard_until = draft.cues + cues, heard_until
        if (is_stored := bool(same.update(cues=draft.cues, heard_until=heard_until))) and heard_until is None:
            captions_changed.send(None, tape_ids=[draft.pk])
    return is_stored


def _sound(path: Path, start: float) -> np.ndarray:
    with store.scratch_file() as samples:
        ffmpeg.write_sound(path, start, STRETCH_SECONDS, RATE, samples)
        return np.fromfile(samples, "<f4")


def _quietest(sound: np.ndarray) -> int:
    first = int(len(sound) * (1 - _LAST_PART))
    energy = np.cumsum(np.square(sound[first:], dtype=np.float64))
    return first + int(np.argmin(energy[_MOMENT:] - energy[:-_MOMENT])) + _MOMENT // 2


def _hints(tape_id: int) -> list[str]:
    """The tape's names, members first."""
    uses = NameUse.objects.filter(record_id=tape_id).order_by("sort_order").values_list("role", "written")
    names, room = [], _MOST_HINTED
    for name in dict.fromkeys(written for role, written in sorted(uses, key=lambda use: use[0] != Role.MEMBER)):
        if len(name) < room:
            names.append(name)
            room -= len(name) + 1
    return names
