"""Gives a tape a person's captions, or takes them off. What is replaced stays in the storage, named in the log."""

import io
from pathlib import Path

from django.utils.translation import gettext as _

from archive.access.captions import captions_changed
from archive.access.consent import Consent
from archive.access.file_openings import note_new_files, records_by_id
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.users import Actor, id_of
from archive.media import store, subtitles
from archive.media.formats import MediaError
from archive.media.report import ADDED, HELD, REPLACED, UNCHANGED
from archive.models import Captions, Record, StoredFile, WaitingFile
from archive.models.captions import Cue
from codetables.locks import write_lock


def needs_review(tape: Record, user: Actor) -> bool:
    return tape.live and not Consent(user).may_open([tape.path])


def take(tape_id: int, path: Path, name: str, user: Actor, replace: bool) -> str:
    """Returns what became of the file. Raises MediaError if it is refused."""
    cues = subtitles.read_subtitles(path)
    with path.open("rb") as file:
        master = store.describe(file, name)
        with write_lock():
            if (tape := records_by_id([tape_id]).get(tape_id)) is None:
                raise MediaError(_("The tape has just been deleted."))
            held = Captions.objects.filter(pk=tape_id).select_related("master").first()
            if held and not held.engine and (held.master.sha256 == master.sha256 or held.cue_list == cues):
                return UNCHANGED
            waits = needs_review(tape, user)
            if held and held.has_a_persons_work and not (replace or waits):
                raise MediaError(_("The tape has other captions that a person made or corrected. They were kept."))
            store.put_master(master, file)
            master = store.record_masters([master])[master.sha256]
            if not waits:
                _put(tape, master, cues, user)
                return REPLACED if held else ADDED
            # A new row, so that a reviewer's tick for an earlier file does not admit this one.
            WaitingFile.objects.filter(tape_id=tape_id, kind=WaitingFile.CAPTIONS).delete()
            WaitingFile.objects.create(tape_id=tape_id, kind=WaitingFile.CAPTIONS, master=master, user_id=id_of(user))
    return HELD


def admit(file: WaitingFile, user: Actor) -> None:
    with store.local_copy(file.master.path) as path:
        _put(Record.objects.get(pk=file.tape_id), file.master, subtitles.read_subtitles(path), user)
    file.delete()


def _put(tape: Record, master: StoredFile, cues: list[Cue], user: Actor) -> None:
    _remove(tape, "yishi.replace_captions", user)
    Captions.objects.create(tape_id=tape.pk, master=master, cues=cues)
    note_new_files({tape: [None]} if tape.live else {}, _("Captions"))
    captions_changed.send(None, tape_ids=[tape.pk])


def take_off(tape: Record, user: Actor) -> None:
    with write_lock():
        _remove(tape, "yishi.take_off_file", user)
        captions_changed.send(None, tape_ids=[tape.pk])


def _remove(tape: Record, action: str, user: Actor) -> None:
    if held := Captions.objects.filter(pk=tape.pk).first():
        kept = store.store_file(io.BytesIO(subtitles.as_webvtt(held.cue_list).encode()), f"{tape.identifier}.vtt")
        write_log([LogLine(tape, action, {"name": kept.original_name, "path": kept.path})], user)
        held.delete()
