"""Everything that libvips does. It is loaded on first use, since most web workers never need it."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from archive.media import formats, tiff
from archive.media.formats import MediaError

PAGE_QUALITY = 85
THUMBNAIL_SIDE = 240
SCREEN_SIDE = 1400
_MAX_ATTACHED_PIXELS = 40_000_000
LOADERS = {formats.TIFF: "tiffload", formats.JPEG: "jpegload", formats.PNG: "pngload"}
# A page whose tones span less than this, of 255, shows nothing.
_BLANK_RANGE = 24
_SETTING_UP = threading.Lock()


class PageImages(NamedTuple):
    page: bytes
    thumbnail: bytes
    width: int
    height: int
    in_colour: bool
    # The decoder complained, but went on.
    flawed: bool
    # It shows nothing, though its master does.
    blank: bool = False

    @property
    def warning(self) -> str:
        if self.blank:
            return _("The page came out blank, though its master is not. Save the master again as 8-bit grey or RGB.")
        return _("Parts of the image may be damaged. Look at it to check.") if self.flawed else ""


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
        raise formats.damaged_image() from None


def _load(path: Path, media_type: str, **options: Any) -> Any:
    library = vips()
    # A source, since libvips would read `[…]` in a file name as options.
    source = library.Source.new_from_file(bytes(path))
    return getattr(library.Image, f"{LOADERS[media_type]}_source")(source, **options)


class _Master:
    """One image of a file. A TIFF's is its first page, unless `page` is given."""

    def __init__(self, path: Path, media_type: str, page: int | None = None) -> None:
        self.path, self.media_type = path, media_type
        self.directory = tiff.directory(path, page) if media_type == formats.TIFF else None

    def load(self, fail_on: str = "none") -> Any:
        if self.directory is None:
            return _load(self.path, self.media_type, access="sequential", fail_on=fail_on)
        image = _load(self.path, self.media_type, access="sequential", fail_on=fail_on, page=self.directory.page)
        extra = self.directory.extra_samples
        if 0 < len(extra) < image.bands and (len(extra) > 1 or not extra[0]):
            # libvips takes any channel after the colours for opacity.
            colours = image.bands - len(extra)
            opacity = [image[colours + index] for index, meaning in enumerate(extra) if meaning]
            image = image[:colours].bandjoin(opacity[0]) if opacity else image[:colours]
        return image

    def load_unusual(self) -> Any:
        """For encodings that libvips' TIFF reader lacks. Raises MediaError, saying what is wrong."""
        from PIL import TiffImagePlugin

        if not (encoding := self._unusual_encoding()):
            raise formats.damaged_image()
        if self.directory:
            _check_size(*self.directory.size)
            with suppress(vips().Error):
                stream = tiff.old_style_jpeg(self.path, self.directory)
                whole = vips().Image.jpegload_buffer(stream, fail_on="warning") if stream else None
                if whole is not None and (whole.width, whole.height) == self.directory.size:
                    return whole.copy_memory()
            # Pillow meets what it cannot read with whichever error comes first.
            with suppress(Exception), TiffImagePlugin.TiffImageFile(self.path) as image:
                image.seek(self.directory.page)
                # It would clip deeper samples to white.
                if not image.mode.startswith(("I", "F")):
                    plain = image.convert("L" if self.directory.is_grey else "RGB")
                    return vips().Image.new_from_array(plain, interpretation="b-w" if plain.mode == "L" else "srgb")
        raise tiff.unreadable_encoding(encoding)

    def _unusual_encoding(self) -> str:
        if self.directory:
            return self.directory.unusual_encoding if self.directory.end <= self.path.stat().st_size else ""
        with self.path.open("rb") as file:
            return formats.unusual_jpeg(file) if self.media_type == formats.JPEG else ""

    def pixels_are_sound(self) -> bool:
        """Whether a warning was only about tags, as for a scanner's private ones."""
        if self.directory is None:
            return False
        library = vips()
        source = library.Source.new_from_memory(tiff.without_other_tags(self.path, self.directory))
        try:
            library.Image.tiffload_source(source, access="sequential", fail_on="warning").avg()
        except library.Error:
            return False
        return True

    def has_marks(self) -> bool:
        """Whatever its opacity, and however few of its bits it uses."""
        image = self.load()
        figures = (image[:-1] if image.hasalpha() else image).stats().tolist()[1:]
        least = 0 if image.format in ("float", "double") else _BLANK_RANGE
        return any(high - low > max(least, high / 4) for low, high, *_rest in figures)


def tiff_pages(path: Path) -> list[int]:
    """A TIFF's pages without its previews, as the numbers that `check_page` and `derive_page` take."""
    return tiff.page_numbers(path)


def check_header(path: Path, media_type: str) -> None:
    """For a file that is to be one page."""
    if media_type == formats.TIFF and (count := len(tiff_pages(path))) > 1:
        message = _("The file holds %(count)s pages. Name it after its book, or supply one file for each page.")
        raise MediaError(message % {"count": count})
    check_page(path, media_type)


def check_page(path: Path, media_type: str, page: int | None = None) -> None:
    master = _Master(path, media_type, page)
    try:
        image = master.load()
    except vips().Error:
        image = master.load_unusual()
    _check_size(image.width, image.height)


def _check_size(width: int, height: int) -> None:
    if width * height > formats.MAX_SCAN_PIXELS or max(width, height) > formats.MAX_SCAN_SIDE:
        message = _("The image is %(width)s × %(height)s pixels. The limits are %(most)s in all and %(side)s a side.")
        limits = {"most": f"{formats.MAX_SCAN_PIXELS:,}", "side": f"{formats.MAX_SCAN_SIDE:,}"}
        raise MediaError(message % {"width": width, "height": height, **limits})


def derive_page(path: Path, media_type: str, page: int | None = None) -> PageImages:
    """The full-size JPG and the thumbnail, upright, in 8-bit grey or sRGB, and without metadata."""
    master = _Master(path, media_type, page)
    with _reading():
        # Left to itself, libvips fills in whatever it cannot decode, and says nothing.
        for fail_on in ("warning", "error"):
            with suppress(vips().Error):
                made = page_images(master.load(fail_on))
                flawed = fail_on == "error" and not master.pixels_are_sound()
                return made._replace(flawed=flawed, blank=_is_blank(made) and master.has_marks())
        return page_images(master.load_unusual())


def page_images(image: Any) -> PageImages:
    image = _for_screens(image)
    page = jpeg(image)
    return PageImages(page, thumbnail_of(page), image.width, image.height, image.bands == 3, flawed=False)


def thumbnail_of(page: bytes) -> bytes:
    return vips().Image.thumbnail_buffer(page, THUMBNAIL_SIDE, size="down").jpegsave_buffer(keep="none")


def _is_blank(made: PageImages) -> bool:
    """The thumbnail settles nearly every page, but thin marks fade in it."""
    figures = (vips().Image.jpegload_buffer(data).stats().tolist()[1:] for data in (made.thumbnail, made.page))
    return all(high - low < _BLANK_RANGE for bands in figures for low, high, *_rest in bands)


def at_screen_size(path: Path, media_type: str) -> Any:
    with _reading():
        image = _Master(path, media_type).load("error")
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
