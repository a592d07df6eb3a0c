"""Masters and derivatives in the default storage, named by the master's SHA-256.

A file is written before the row that names it, so a kill leaves at worst a file that the next run reuses.
"""

import hashlib
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any, BinaryIO

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from archive.media import formats, remote
from archive.models import Scan, StoredFile

CHUNK = 1 << 20
PAGE, THUMBNAIL, PLAYABLE, POSTER = "page.jpg", "thumbnail.jpg", "video.mp4", "poster.jpg"


def store_file(source: Path | BinaryIO, original_name: str) -> StoredFile:
    """Keeps a file, once however often it is given. Raises formats.MediaError if it is empty or too large."""
    with _seekable(source) as file:
        formats.check_size(file.seek(0, 2), formats.MAX_ATTACHMENT_BYTES)
        master = describe(file, original_name)
        put_master(master, file)
    return record_masters([master])[master.sha256]


def describe(file: IO[bytes], original_name: str) -> StoredFile:
    """The row that a file would get, unsaved."""
    file.seek(0)
    media_type = formats.sniff(file.read(formats.HEAD_BYTES))
    file.seek(0)
    sha256 = checksum(file)
    return StoredFile(
        path=f"masters/{sha256[:3]}/{sha256}{formats.SUFFIXES.get(media_type, '')}",
        sha256=sha256,
        size=file.tell(),
        media_type=media_type,
        original_name="".join(character if character.isprintable() else "_" for character in original_name),
    )


def checksum(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := file.read(CHUNK):
        digest.update(chunk)
    return digest.hexdigest()


def put_master(master: StoredFile, file: IO[bytes]) -> None:
    put(master.path, file)
    if default_storage.size(master.path) != master.size:
        default_storage.delete(master.path)
        raise formats.MediaError(_("The file changed while it was being read."))


def record_masters(masters: list[StoredFile]) -> dict[str, StoredFile]:
    """Saves the rows of masters that are in the storage, and returns them by checksum."""
    StoredFile.objects.bulk_create({master.sha256: master for master in masters}.values(), ignore_conflicts=True)
    return StoredFile.objects.in_bulk([master.sha256 for master in masters], field_name="sha256")


def put(name: str, file: IO[bytes]) -> None:
    """Writes under exactly this name. A name stands for its content, so a whole copy that is there stays."""
    size = file.seek(0, 2)
    if default_storage.exists(name):
        if default_storage.size(name) == size:
            return
        default_storage.delete(name)
    remote.forget(name)
    file.seek(0)
    saved = default_storage.save(name, File(file))
    if saved != name:  # Another process stored the same content meanwhile.
        default_storage.delete(saved)


def derived_path(master: StoredFile, derivative: str) -> str:
    return f"derived/{master.sha256[:3]}/{master.sha256}-{derivative}"


def page_path(scan: Scan, derivative: str = PAGE) -> str:
    """The pages of one PDF or TIFF share a master, so their names also say which they are."""
    return derived_path(scan.master, derivative if scan.frame is None else f"{scan.frame}-{derivative}")


class LocalCopies(ExitStack):
    """Fetches the master of a whole book once for all its pages. Threads may share it."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._paths: dict[str, Path] = {}

    def master_of(self, scan: Scan) -> AbstractContextManager[Path]:
        name = scan.master.path
        if scan.frame is None:
            return local_copy(name)
        with self._lock:
            if name not in self._paths:
                self._paths[name] = self.enter_context(local_copy(name))
        return nullcontext(self._paths[name])


def local_path(name: str) -> Path | None:
    try:
        path = Path(default_storage.path(name))
    except NotImplementedError:
        return None
    return path if path.is_file() else None


@contextmanager
def local_copy(name: str) -> Iterator[Path]:
    """A stored file on this machine's disk, for libvips and ffmpeg. Treat it as read-only."""
    if path := local_path(name):
        yield path
        return
    with remote.cached_copy(name) as path:
        yield path


def stored_checksum(name: str) -> str:
    digest = hashlib.sha256()
    for chunk in remote.whole(name):
        digest.update(chunk)
    return digest.hexdigest()


@contextmanager
def on_disk(file: Any) -> Iterator[Path]:
    with scratch_file() as path:
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy, CHUNK)
        yield path


@contextmanager
def scratch_file() -> Iterator[Path]:
    """An empty file that child processes can open too. On Linux it has no name, so a kill leaves nothing behind."""
    descriptors = Path(f"/proc/{os.getpid()}/fd")
    # A process that has changed its user keeps its descriptors from its children.
    if descriptors.is_dir() and descriptors.stat().st_uid == os.geteuid():
        with tempfile.TemporaryFile() as file:
            yield descriptors / str(file.fileno())
    else:
        with tempfile.NamedTemporaryFile(prefix="yishi-") as named:
            yield Path(named.name)


@contextmanager
def _seekable(source: Path | BinaryIO) -> Iterator[IO[bytes]]:
    if isinstance(source, Path):
        with source.open("rb") as file:
            yield file
    elif source.seekable():
        yield source
    else:
        with on_disk(source) as path, path.open("rb") as file:
            yield file
