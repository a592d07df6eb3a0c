"""Reads the default storage without fetching more than is needed, wherever it is.

django-storages downloads a whole S3 object at the first read or seek, so its objects are asked for ranges directly.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.core.files.storage import default_storage

from codetables.locks import file_lock

CHUNK = 256 * 1024
CACHE_BYTES = 512 * 1024 * 1024
# Each range is fetched whole, since a bucket would not wait for a slow visitor.
_VISITORS_RANGE, _BULK_RANGE = 1024 * 1024, 16 * 1024 * 1024
_READ_PARAMETERS = ("SSECustomer", "RequestPayer", "ExpectedBucketOwner")


class Listed(NamedTuple):
    name: str
    size: int
    modified: float


def read(name: str, start: int, length: int, at_once: int = _VISITORS_RANGE) -> Iterator[bytes]:
    with default_storage.open(name) as file:
        if hasattr(file, "obj"):
            yield from _ranges(file.obj, name, start, min(start + length, file.size), at_once)
            return
        file.seek(start)
        while length > 0 and (chunk := file.read(min(CHUNK, length))):
            length -= len(chunk)
            yield chunk


def whole(name: str) -> Iterator[bytes]:
    return read(name, 0, 1 << 62, _BULK_RANGE)


def _ranges(s3_object: Any, name: str, start: int, end: int, at_once: int) -> Iterator[bytes]:
    given = default_storage.get_object_parameters(name)  # type: ignore[attr-defined]
    parameters = {key: value for key, value in given.items() if key.startswith(_READ_PARAMETERS)}
    for first in range(start, end, at_once):
        data = s3_object.get(Range=f"bytes={first}-{min(first + at_once, end) - 1}", **parameters)["Body"].read()
        yield from (data[at : at + CHUNK] for at in range(0, len(data), CHUNK))


def listing(folder: str = "") -> Iterator[Listed]:
    """Every stored file. A bucket lists a thousand with their sizes in one request."""
    if hasattr(default_storage, "bucket"):
        root = f"{default_storage.location.strip('/')}/".lstrip("/")  # type: ignore[attr-defined]
        for item in default_storage.bucket.objects.filter(Prefix=root + folder):
            if not item.key.endswith("/"):
                yield Listed(item.key.removeprefix(root), item.size, item.last_modified.timestamp())
        return
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    for name in (folder + file for file in sorted(files)):
        with suppress(FileNotFoundError):
            yield Listed(name, default_storage.size(name), default_storage.get_modified_time(name).timestamp())
    for name in sorted(folders):
        yield from listing(f"{folder}{name}/")


def cache_folder() -> Path:
    return settings.DATA_DIR / "cache"


@contextmanager
def cached_copy(name: str) -> Iterator[Path]:
    """A remote file on this machine's disk. It is kept for a while, so all the tiles of a page cost one fetch."""
    kept = _cached(name)
    kept.parent.mkdir(mode=0o700, exist_ok=True)
    # The caller gets a link of its own, which outlasts the file's place in the cache.
    with tempfile.TemporaryDirectory(dir=kept.parent) as folder:
        own = Path(folder, "file")
        with file_lock(f"cache-{kept.name[:2]}"):
            try:
                os.link(kept, own)
                own.touch()
            except FileNotFoundError:
                with own.open("wb") as copy:
                    copy.writelines(whole(name))
                    copy.flush()
                    os.fsync(copy.fileno())
                if own.stat().st_size <= CACHE_BYTES // 4:
                    os.link(own, kept)
                    _trim_cache()
        yield own


def forget(name: str) -> None:
    _cached(name).unlink(missing_ok=True)


def _cached(name: str) -> Path:
    return cache_folder() / hashlib.sha256(name.encode()).hexdigest()


def _trim_cache() -> None:
    files = []
    for entry in os.scandir(cache_folder()):
        with suppress(FileNotFoundError):
            if entry.is_file():
                files.append((entry.stat().st_mtime, entry.stat().st_size, entry.path))
    total = 0
    for _used, size, path in sorted(files, reverse=True):
        total += size
        if total > CACHE_BYTES:
            Path(path).unlink(missing_ok=True)
