"""Pictures that are made on request, without letting a burst of requests swell a web worker."""

import ctypes
import json
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import IO, Any

from archive.access.gate import Allowance
from archive.media import cutting, images, store
from archive.media.formats import MediaError
from archive.media.image_requests import ImageRequest
from archive.models import Scan

# Each thread that touches libvips keeps memory of its own, so the small pictures share two.
_SMALL = ThreadPoolExecutor(2, "pictures")
_LARGE_TURN = threading.Lock()
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)


def size_allowed(scan: Scan, allowed: Allowance) -> tuple[int, int]:
    """For someone who may only view, the page simply is an image of screen size."""
    if allowed == Allowance.DOWNLOAD:
        return scan.width, scan.height
    return images.fitted(scan.width, scan.height, images.SCREEN_SIDE)


def whole(size: tuple[int, int], side: int) -> ImageRequest:
    return ImageRequest((0, 0, *size), images.fitted(*size, side))


def render(path: Path, scan: Scan, allowed: Allowance, wanted: ImageRequest, reader: str = "") -> IO[bytes]:
    """`wanted` is measured on an image of `size_allowed`. `reader` is named in the watermark."""
    full = (scan.width, scan.height)
    if allowed != Allowance.DOWNLOAD:
        return _here(cutting.marked_part, path, full, size_allowed(scan, allowed), wanted, reader)
    if max(wanted.size) <= images.SCREEN_SIDE:
        return _here(cutting.part, path, full, wanted)
    return _apart(path, [full, wanted])


def masked_page(path: Path, boxes: list[tuple[int, int, int, int]]) -> tuple[bytes, bytes]:
    return _SMALL.submit(cutting.masked_page, path, boxes).result()


def marked_thumbnail(path: Path, reader: str = "") -> IO[bytes]:
    return _here(cutting.marked_thumbnail, path, reader)


def marked_attachment(path: Path, media_type: str, reader: str = "") -> IO[bytes]:
    """Raises MediaError if the picture is damaged or too large."""
    return _apart(path, {"picture": media_type, "reader": reader})


def marked_pdf_page(path: Path, number: int, reader: str = "") -> IO[bytes]:
    return _apart(path, {"pdf": number, "reader": reader})


@lru_cache(maxsize=1000)
def pdf_length(stored_name: str) -> int:
    """0 if the PDF cannot be opened. A stored file never changes."""
    with store.local_copy(stored_name) as path, suppress(MediaError), _apart(path, {"pdf": "length"}) as answer:
        return int(answer.read())
    return 0


def _here(make: Callable[..., bytes], *arguments: Any) -> IO[bytes]:
    made = _SMALL.submit(make, *arguments).result()
    if _trim:  # glibc would keep what libvips has freed.
        _trim(0)
    return BytesIO(made)


def _apart(path: Path, order: Any) -> IO[bytes]:
    """A large picture is made by a process that then gives all its memory back."""
    with _LARGE_TURN, tempfile.NamedTemporaryFile(prefix="yishi-") as target:
        command = [sys.executable, "-m", cutting.__name__, str(path), target.name, json.dumps(order)]
        ended = subprocess.run(command, cwd=Path(__file__).parents[2], stdin=subprocess.DEVNULL, timeout=120)
        if ended.returncode == cutting.UNREADABLE:
            raise MediaError
        ended.check_returncode()
        return open(target.name, "rb")
