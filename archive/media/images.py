"""Everything that libvips does. It is loaded on first use, since most web workers never need it."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from archive.media import formats
from archive.media.formats import MediaError

PAGE_QUALITY = 85
THUMBNAIL_SIDE = 240
SCREEN_SIDE = 1400
_MAX_ATTACHED_PIXELS = 40_000_000
LOADERS = {formats.TIFF: "tiffload", formats.JPEG: "jpegload", formats.PNG: "pngload"}
_SETTING_UP = threading.Lock()


class PageImages(NamedTuple):
    page: bytes
    thumbnail: bytes
    width: int
    height: int
    in_colour: bool
    # The decoder complained, but went on.
    flawed: bool


def vips() -> Any:
    # A second thread that set it up again would block the loaders under the first one's feet.
    with _SETTING_UP:
        return _set_up()


@functools.cache
def _set_up() -> Any:
    import pyvips

    # Only plain raster formats: SVG and others can refer to further files.
    pyvips.operation_block_set("VipsForeignLoad", True)
    for allowed in ("Tiff", "Jpeg", "Png"):
        pyvips.operation_block_set(f"VipsForeignLoad{allowed}", False)
    pyvips.cache_set_max(0)
    # Several pages at once keep the cores busier than several threads on one page.
    pyvips.concurrency_set(1)
    return pyvips


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except vips().Error:
        # libvips keeps one error log for all threads, so its text may be about another file.
        raise MediaError(_("The image is damaged or cut short, and cannot be read.")) from None


def _load(path: Path, media_type: str, **options: Any) -> Any:
    library = vips()
    # A source, since libvips would read `[…]` in a file name as options.
    source = library.Source.new_from_file(bytes(path))
    return getattr(library.Image, f"{LOADERS[media_type]}_source")(source, **options)


def check_header(path: Path, media_type: str) -> None:
    with _reading():
        image = _load(path, media_type, access="sequential")
        if (
            image.width * image.height > formats.MAX_SCAN_PIXELS
            or max(image.width, image.height) > formats.MAX_SCAN_SIDE
        ):
            message = _(
                "The image is %(width)s × %(height)s pixels. The limits are %(most)s in all and %(side)s a side."
            )
            limits = {"most": f"{formats.MAX_SCAN_PIXELS:,}", "side": f"{formats.MAX_SCAN_SIDE:,}"}
            raise MediaError(message % {"width": image.width, "height": image.height, **limits})
        pages = image.get("n-pages") if media_type == formats.TIFF else 1
        # A much smaller second image is a preview of the first.
        if pages > 1 and _load(path, media_type, page=1).width > image.width * 0.51:
            raise MediaError(_("The file holds %(count)s pages. Supply one file for each page.") % {"count": pages})


def derive_page(path: Path, media_type: str) -> PageImages:
    """The full-size JPG and the thumbnail, upright, in 8-bit grey or sRGB, and without metadata."""
    with _reading():
        try:
            return _derive_page(path, media_type, flawed=False)
        except vips().Error:
            return _derive_page(path, media_type, flawed=True)


def _derive_page(path: Path, media_type: str, *, flawed: bool) -> PageImages:
    # Left to itself, libvips fills in whatever it cannot decode, and says nothing.
    image = _for_screens(_load(path, media_type, access="sequential", fail_on="error" if flawed else "warning"))
    page = jpeg(image)
    thumbnail = vips().Image.thumbnail_buffer(page, THUMBNAIL_SIDE, size="down").jpegsave_buffer(keep="none")
    return PageImages(page, thumbnail, image.width, image.height, image.bands == 3, flawed)


def at_screen_size(path: Path, media_type: str) -> Any:
    with _reading():
        image = _load(path, media_type, access="sequential", fail_on="error")
        # Unlike a scan, it is read anew for every request.
        if image.width * image.height > _MAX_ATTACHED_PIXELS:
            raise MediaError(_("The image is too large to show."))
        image = _for_screens(image)
        return resized(image, *fitted(image.width, image.height, SCREEN_SIDE)).copy_memory()


def _for_screens(image: Any) -> Any:
    if image.hasalpha():
        image = image.flatten(background=65535 if image.format == "ushort" else 255)
    grey = image.bands == 1
    if not grey and (image.interpretation == "cmyk" or image.get_typeof("icc-profile-data")):
        image = image.icc_transform("srgb", embedded=True)
    if image.interpretation not in ("b-w", "srgb"):
        image = image.colourspace("b-w" if grey else "srgb")
    stretch = image.xres / image.yres if image.yres else 1
    if 0.2 < stretch < 0.9 or 1.1 < stretch < 2.15:  # Fax resolutions have oblong pixels.
        image = image.resize(1, vscale=stretch)
    if image.get_typeof("orientation") and image.get("orientation") != 1:
        image = image.copy_memory().autorot()
    return image


def fitted(width: int, height: int, side: int) -> tuple[int, int]:
    scale = min(1, side / max(width, height))
    return max(1, round(width * scale)), max(1, round(height * scale))


def open_jpeg(path: Path, shrink: int = 1) -> Any:
    """Decoded row by row, and at a half, a quarter or an eighth if that is all that is needed."""
    return _load(path, formats.JPEG, access="sequential", shrink=shrink)


def resized(image: Any, width: int, height: int) -> Any:
    if (width, height) == (image.width, image.height):
        return image
    image = image.resize(width / image.width, vscale=height / image.height)
    return image.embed(0, 0, width, height, extend="copy")


def scaled_jpeg(path: Path, full: tuple[int, int], box: tuple[int, int, int, int], size: tuple[int, int]) -> Any:
    """A part of a JPG whose size is `full`, brought to `size`."""
    left, top, width, height = box
    spare = min(width / size[0], height / size[1], *full)
    shrink = next((factor for factor in (8, 4, 2) if spare >= factor * 1.5), 1)
    image = open_jpeg(path, shrink)
    left, top = min(left // shrink, image.width - 1), min(top // shrink, image.height - 1)
    width, height = min(width // shrink, image.width - left), min(height // shrink, image.height - top)
    return resized(image.crop(left, top, width, height), *size)


def jpeg(image: Any) -> bytes:
    return image.jpegsave_buffer(Q=PAGE_QUALITY, keep="none")
