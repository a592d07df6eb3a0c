"""Pictures of a page that are made on request, from its stored JPG."""

from pathlib import Path
from typing import Any

from archive.media import images
from archive.media.gate import Allowance
from archive.media.image_requests import ImageRequest
from archive.media.watermark import watermarked
from archive.models import Scan


def size_allowed(scan: Scan, allowed: Allowance) -> tuple[int, int]:
    """For someone who may only view, the page simply is an image of screen size."""
    if allowed == Allowance.DOWNLOAD:
        return scan.width, scan.height
    return images.fitted(scan.width, scan.height, images.SCREEN_SIDE)


def whole(size: tuple[int, int], side: int) -> ImageRequest:
    return ImageRequest((0, 0, *size), images.fitted(*size, side))


def render(path: Path, scan: Scan, allowed: Allowance, wanted: ImageRequest) -> bytes:
    """`wanted` is measured on an image of `size_allowed`."""
    full = (scan.width, scan.height)
    if allowed == Allowance.DOWNLOAD:
        image = images.scaled_jpeg(path, full, wanted.box, wanted.size)
    else:
        # Every part is cut from the one marked screen image, so no set of parts adds up to more.
        screen = watermarked(images.scaled_jpeg(path, full, (0, 0, *full), size_allowed(scan, allowed)))
        image = images.resized(screen.crop(*wanted.box), *wanted.size)
    return _finished(image, wanted)


def marked_thumbnail(path: Path) -> bytes:
    return images.jpeg(watermarked(images.open_jpeg(path)))


def _finished(image: Any, wanted: ImageRequest) -> bytes:
    image = image.colourspace("b-w") if wanted.grey else image
    image = image.fliphor() if wanted.mirrored else image
    image = image.copy_memory().rot(f"d{wanted.degrees}") if wanted.degrees else image
    return image.pngsave_buffer(keep="none", compression=3) if wanted.format == "png" else images.jpeg(image)
