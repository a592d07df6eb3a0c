"""Cuts a picture out of a file. It needs no settings or database, so it can also run as a process of its own."""

import json
import sys
from pathlib import Path
from typing import Any

from django.conf import settings

from archive.media import attached_pdf, images
from archive.media.formats import MediaError
from archive.media.image_requests import ImageRequest
from archive.media.watermark import watermarked

UNREADABLE = 3


def part(path: Path, full: tuple[int, int], wanted: ImageRequest) -> bytes:
    return _finished(images.scaled_jpeg(path, full, wanted.box, wanted.size), wanted)


def marked_part(
    path: Path, full: tuple[int, int], screen_size: tuple[int, int], wanted: ImageRequest, reader: str = ""
) -> bytes:
    """Every part is cut from the one marked screen image, so no set of parts adds up to more."""
    screen = watermarked(images.scaled_jpeg(path, full, (0, 0, *full), screen_size), reader)
    return _finished(images.resized(screen.crop(*wanted.box), *wanted.size), wanted)


def masked_page(path: Path, boxes: list[tuple[int, int, int, int]]) -> tuple[bytes, bytes]:
    """The page's JPG with those boxes black, and its thumbnail."""
    image, black = images.open_jpeg(path), images.vips().Image.black
    for x, y, width, height in boxes:
        image = image.insert(black(max(width, 1), max(height, 1), bands=image.bands), x, y)
    page = images.jpeg(image)
    return page, images.thumbnail_of(page)


def marked_thumbnail(path: Path, reader: str = "") -> bytes:
    return images.jpeg(watermarked(images.open_jpeg(path), reader))


def _finished(image: Any, wanted: ImageRequest) -> bytes:
    image = image.colourspace("b-w") if wanted.grey else image
    image = image.fliphor() if wanted.mirrored else image
    image = image.copy_memory().rot(f"d{wanted.degrees}") if wanted.degrees else image
    return image.pngsave_buffer(keep="none", compression=3) if wanted.format == "png" else images.jpeg(image)


def _main(source: str, target: str, order: str) -> None:
    settings.configure(USE_I18N=False)
    match json.loads(order):
        case [full, wanted]:
            made = part(Path(source), full, ImageRequest(*wanted))
        case {"pdf": "length"}:
            made = b"%d" % attached_pdf.length(Path(source))
        case {"pdf": number, "reader": reader}:
            made = images.jpeg(watermarked(attached_pdf.at_screen_size(Path(source), number), reader))
        case {"picture": media_type, "reader": reader}:
            made = images.jpeg(watermarked(images.at_screen_size(Path(source), media_type), reader))
    Path(target).write_bytes(made)


if __name__ == "__main__":
    try:
        _main(*sys.argv[1:])
    except MediaError:
        sys.exit(UNREADABLE)
