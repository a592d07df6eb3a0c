"""The background jobs that make derivatives. A row turns ready only once its files are stored."""

import io
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from django.core.files.storage import default_storage
from django.db import transaction
from django.dispatch import Signal
from django.utils import translation
from django.utils.translation import gettext as _

from archive import jobs
from archive.catalogue.bulk_sql import batched
from archive.media import ffmpeg, images, store, volumes
from archive.media.formats import MediaError
from archive.media.holdings import videos_of
from archive.models import Job, Scan, StoredFile, Video
from archive.models.files import Derivation
from codetables.locks import named_lock

T = TypeVar("T")
R = TypeVar("R")
SCANS_PER_JOB = 200
# Sent with `scans`, in the transaction that marks them ready.
scans_converted = Signal()
_SCAN_RESULTS = ("state", "problem", "width", "height", "in_colour")
_VIDEO_RESULTS = ("state", "problem", "width", "height", "seconds")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Threads suffice, as libvips and hashing run outside the interpreter. `work` must not use the database."""
    language = translation.get_language()

    def translated(item: T) -> R:
        with translation.override(language):
            return work(item)

    # More threads than cores, since some are always waiting for the disk.
    with ThreadPoolExecutor(cores() + 2) as pool:
        yield from pool.map(translated, items)


def queue_scans(scan_ids: Iterable[int], user: Any = None) -> list[Job]:
    return [
        jobs.enqueue("media.scans", _("Make the JPGs of %(count)s scans") % {"count": len(ids)}, user, scan_ids=ids)
        for ids in batched(scan_ids, SCANS_PER_JOB)
    ]


def queue_tape(tape_id: int, name: str, user: Any = None) -> Job:
    return jobs.enqueue("media.tape", _("Convert the video %(name)s") % {"name": name}, user, tape_id=tape_id)


@jobs.handler("media.scans")
def convert_scans(job: Job, scan_ids: list[int]) -> None:
    waiting = list(Scan.objects.filter(pk__in=scan_ids, state=Derivation.WAITING).select_related("master"))
    done = 0
    with store.LocalCopies() as copies:
        for scans in batched(in_parallel(lambda scan: _convert_scan(scan, copies), waiting), 25):
            done += len(scans)
            with transaction.atomic():
                for scan in scans:
                    _record(scan, _SCAN_RESULTS)
                scans_converted.send(None, scans=[scan for scan in scans if scan.state == Derivation.READY])
                job.report(done, len(waiting))


def _convert_scan(scan: Scan, copies: store.LocalCopies) -> Scan:
    try:
        with copies.master_of(scan) as path:
            made = volumes.derive_page(path, scan.master.media_type, scan.frame)
        put_page(scan.master, made, scan.frame)
    except (MediaError, OSError) as error:
        scan.state, scan.problem = Derivation.FAILED, problem_text(error)
    else:
        scan.state = Derivation.READY
        scan.problem = made.warning
        scan.width, scan.height, scan.in_colour = made.width, made.height, made.in_colour
    return scan


def put_page(master: StoredFile, made: images.PageImages, frame: int | None = None) -> None:
    scan = Scan(master=master, frame=frame)
    store.put(store.page_path(scan), io.BytesIO(made.page))
    store.put(store.page_path(scan, store.THUMBNAIL), io.BytesIO(made.thumbnail))


@jobs.handler("media.tape")
def convert_tape(job: Job, tape_id: int) -> None:
    """Converts the best master that can be converted. The others are only kept."""
    with named_lock(f"tape-{tape_id}"):
        plays = False
        for video in videos_of(tape_id):
            if plays and video.state == Derivation.WAITING:
                video.state = Derivation.SPARE
                _record(video, ["state"])
            elif not plays and video.state in (Derivation.WAITING, Derivation.SPARE):
                _convert_video(video)
                _record(video, _VIDEO_RESULTS)
            plays = plays or video.state == Derivation.READY


def _convert_video(video: Video) -> None:
    twin = Video.objects.filter(master_id=video.master_id, state=Derivation.READY).first()
    if twin and not lacks_derivatives(twin):
        for column in _VIDEO_RESULTS:
            setattr(video, column, getattr(twin, column))
        return
    try:
        with (
            store.scratch_file() as playable,
            store.scratch_file() as poster,
            store.local_copy(video.master.path) as path,
        ):
            made, flawed = ffmpeg.convert(path, video.master.media_type, playable, poster)
            for name, derivative in ((store.PLAYABLE, playable), (store.POSTER, poster)):
                with derivative.open("rb") as file:
                    store.put(store.derived_path(video.master, name), file)
    except (MediaError, OSError) as error:
        video.state, video.problem = Derivation.FAILED, problem_text(error)
    else:
        video.state, video.seconds, video.width, video.height = Derivation.READY, *made[:3]
        video.problem = _("Parts of the video could not be decoded. Watch it to check.") if flawed else ""


def _record(row: Scan | Video, columns: Iterable[str]) -> None:
    # Unless the master was replaced meanwhile.
    same = type(row).objects.filter(pk=row.pk, master_id=row.master_id)
    same.update(**{column: getattr(row, column) for column in columns})


def problem_text(error: Exception) -> str:
    if isinstance(error, OSError):
        return _("The file could not be read or written: %(reason)s") % {"reason": error.strerror or repr(error)}
    return str(error)


def derivatives_of(row: Scan | Video) -> list[str]:
    if isinstance(row, Scan):
        return [store.page_path(row, name) for name in (store.PAGE, store.THUMBNAIL)]
    return [store.derived_path(row.master, name) for name in (store.PLAYABLE, store.POSTER)]


def lacks_derivatives(row: Scan | Video) -> bool:
    return row.state == Derivation.READY and not all(map(default_storage.exists, derivatives_of(row)))


def queue_again(rows: Iterable[Scan | Video], user: Any = None) -> list[Job]:
    """For rows whose conversion failed, was given up or has lost its files."""
    queued = []
    for batch in batched(rows, SCANS_PER_JOB):
        scan_ids = [row.pk for row in batch if isinstance(row, Scan)]
        with transaction.atomic():
            Scan.objects.filter(pk__in=scan_ids).update(state=Derivation.WAITING)
            queued += queue_scans(scan_ids, user)
            for video in (row for row in batch if isinstance(row, Video)):
                Video.objects.filter(pk=video.pk).update(state=Derivation.WAITING)
                queued.append(queue_tape(video.tape_id, video.master.original_name, user))
    return queued
