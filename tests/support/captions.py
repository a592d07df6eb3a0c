"""Subtitle files, and drafts such as the recogniser leaves."""

import tempfile
from pathlib import Path

from django.test import Client

from archive.access.captions import captions_changed
from archive.media import subtitles
from archive.models import Captions, Video
from archive.models.captions import Cue
from archive.speech.upkeep import align_now
from tests.support.crawling import write_video
from tests.support.media_samples import attach


def cues(*texts, seconds=3):
    return [Cue(number * seconds, (number + 1) * seconds - 0.5, text) for number, text in enumerate(texts)]


def srt(*texts, encoding="utf-8", seconds=3):
    blocks = (
        f"{n}\r\n{subtitles.format_time(cue.start)} --> {subtitles.format_time(cue.end)}\r\n".replace(".", ",")
        + f"{cue.text}\r\n\r\n"
        for n, cue in enumerate(cues(*texts, seconds=seconds), 1)
    )
    return "".join(blocks).encode(encoding)


def put_video(tape):
    with tempfile.TemporaryDirectory() as folder:
        write_video(Path(folder) / f"{tape.identifier}.mp4")
        assert attach(Path(folder))["added"] == 1


def put_draft(tape, *texts):
    put_video(tape)
    master = Video.objects.get(tape_id=tape.pk).master
    Captions.objects.create(tape_id=tape.pk, master=master, engine="test", cues=cues(*texts))
    captions_changed.send(None, tape_ids=[tape.pk])
    align_now([tape.pk])


def served(tape, client=None):
    """The words of each cue in the tape's WebVTT, or the status of a refusal."""
    response = (client or Client()).get(f"/files/tapes/{tape.pk}/captions.vtt")
    return [cue.text for cue in subtitles.parse(response.text)] if response.status_code == 200 else response.status_code
