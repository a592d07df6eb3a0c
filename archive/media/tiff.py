"""A TIFF's directories: which of its images are pages, and how each is encoded. It decodes no pixels."""

import mmap
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from archive.media.formats import MediaError, damaged_image

_NEW_SUBFILE_TYPE, _SUBFILE_TYPE, _WIDTH, _BITS, _COMPRESSION, _PHOTOMETRIC = 254, 255, 256, 258, 259, 262
_HEIGHT, _SAMPLES, _SUB_IMAGES, _EXTRA_SAMPLES, _SAMPLE_FORMAT = 257, 277, 330, 338, 339
_JPEG_START, _JPEG_LENGTH = 513, 514
# The tags that give the offsets and lengths of strips, and of tiles.
_PIECES = ((273, 279), (324, 325))
_NEEDED_TO_DECODE = {*range(256, 260), 262, 266, 273, 277, 278, 279, 284, 292, 293, 317, 320, *range(322, 326)}
_NEEDED_TO_DECODE |= {338, 339, 347, *range(512, 522), 529, 530, 532}
_INTEGERS = {1: "B", 3: "H", 4: "I", 8: "h", 9: "i", 13: "I", 16: "Q", 18: "Q"}
# None, the three fax kinds, LZW, JPEG, Deflate and PackBits; bitonal, grey, RGB, palette and CMYK.
_USUAL_COMPRESSIONS, _USUAL_COLOURS = {1, 2, 3, 4, 5, 7, 8, 32773, 32946}, {0, 1, 2, 3, 5}
_MAX_IMAGES = 100_000


class Directory(NamedTuple):
    """One image of the file. `page` counts as libvips does: from 0, previews included."""

    page: int
    offset: int
    tags: dict[int, tuple[int, ...]]

    def first(self, tag: int, default: int = 0) -> int:
        return (self.tags.get(tag) or (default,))[0]

    @property
    def is_preview(self) -> bool:
        """A reduced copy of another image, or its transparency mask."""
        return bool(self.first(_NEW_SUBFILE_TYPE) & 0b101) or self.first(_SUBFILE_TYPE) == 2

    @property
    def size(self) -> tuple[int, int]:
        return self.first(_WIDTH), self.first(_HEIGHT)

    @property
    def is_grey(self) -> bool:
        return self.first(_PHOTOMETRIC) in (0, 1) and self.first(_SAMPLES, 1) < 3

    @property
    def extra_samples(self) -> tuple[int, ...]:
        """For each channel after the colours: 0 if it is spare, otherwise it is opacity."""
        return self.tags.get(_EXTRA_SAMPLES, ())

    @property
    def end(self) -> int:
        """Where its pixels end in the file."""
        pieces = (zip(self.tags.get(at, ()), self.tags.get(size, ()), strict=False) for at, size in _PIECES)
        return max((at + size for piece in pieces for at, size in piece), default=0)

    @property
    def unusual_encoding(self) -> str:
        """In words, if a sound image of this kind may be unreadable."""
        compression, colours = self.first(_COMPRESSION, 1), self.first(_PHOTOMETRIC)
        if compression not in _USUAL_COMPRESSIONS:
            return _("TIFF compression %(number)s") % {"number": compression}
        if colours not in _USUAL_COLOURS and (colours, compression) != (6, 7):
            return _("TIFF colour space %(number)s") % {"number": colours}
        if self.first(_BITS, 1) not in (1, 8, 16) or self.first(_SAMPLE_FORMAT, 1) != 1:
            return _("samples of %(bits)s bits") % {"bits": self.first(_BITS, 1)}
        return ""


class _File:
    """Mapped copy-on-write: changing `data` leaves the file alone."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            if len(file.read(16)) < 16:
                raise damaged_image()
            self.data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        self.order = "<" if self.data[:2] == b"II" else ">"
        is_big = b"+" in self.data[2:4]
        self.word, self.count = ("Q", "Q") if is_big else ("I", "H")
        self.word_size, self.count_size = (8, 8) if is_big else (4, 2)
        self.entry_size = 4 + 2 * self.word_size

    def read(self, layout: str, at: int) -> tuple[int, ...]:
        try:
            return struct.unpack_from(self.order + layout, self.data, at)
        except (struct.error, OverflowError):
            raise damaged_image() from None

    def entries(self, offset: int) -> range:
        start, (count,) = offset + self.count_size, self.read(self.count, offset)
        if count > 0xFFFF:
            raise damaged_image()
        return range(start, start + count * self.entry_size, self.entry_size)

    def directories(self, wanted: set[int]) -> Iterator[Directory]:
        seen: set[int] = set()
        (offset,) = self.read(self.word, self.word_size)
        while offset and offset not in seen:
            if len(seen) > _MAX_IMAGES:
                raise damaged_image()
            yield Directory(len(seen), offset, self.tags(offset, wanted) if wanted else {})
            seen.add(offset)
            end = self.entries(offset).stop
            (offset,) = (0,) if end == len(self.data) else self.read(self.word, end)

    def tags(self, offset: int, wanted: set[int]) -> dict[int, tuple[int, ...]]:
        return {tag: self._values(at) for at in self.entries(offset) if (tag := self.read("H", at)[0]) in wanted}

    def _values(self, entry: int) -> tuple[int, ...]:
        kind, count = self.read(f"H{self.word}", entry + 2)
        if kind not in _INTEGERS or count > 1_000_000:
            return ()
        at = entry + 4 + self.word_size
        if count * struct.calcsize(f"<{_INTEGERS[kind]}") > self.word_size:
            (at,) = self.read(self.word, at)
        return self.read(f"{count}{_INTEGERS[kind]}", at)


def page_numbers(path: Path) -> list[int]:
    """The images that are pages, in order. Raises MediaError if the file ends before its last image."""
    images = list(_File(path).directories({_NEW_SUBFILE_TYPE, _SUBFILE_TYPE, _WIDTH, _SUB_IMAGES}))
    if pages := [image.page for image in images if not image.is_preview]:
        return pages
    if not images:
        raise damaged_image()
    if any(_SUB_IMAGES in image.tags for image in images):
        raise unreadable_encoding(_("a page stored inside its preview"))
    # Some scanners mark all that they make as reduced.
    widest = max(image.first(_WIDTH) for image in images)
    return [image.page for image in images if image.first(_WIDTH) * 2 > widest] or [0]


def directory(path: Path, page: int | None = None) -> Directory:
    """Without `page`, that of the first page."""
    file = _File(path)
    if page is None:
        images = file.directories({_NEW_SUBFILE_TYPE, _SUBFILE_TYPE})
        page = next((image.page for image in images if not image.is_preview), None)
        page = page_numbers(path)[0] if page is None else page
    for image in file.directories(set()):
        if image.page == page:
            return image._replace(tags=file.tags(image.offset, _NEEDED_TO_DECODE))
    raise damaged_image()


def without_other_tags(path: Path, image: Directory) -> mmap.mmap:
    """The file as if it held only that image, with only the tags that its pixels depend on, in their proper order."""
    file = _File(path)
    entries = {
        file.read("H", at)[0]: file.data[at : at + file.entry_size] for at in reversed(file.entries(image.offset))
    }
    kept = [entries[tag] for tag in sorted(entries.keys() & _NEEDED_TO_DECODE)]
    rewritten = struct.pack(file.order + file.count, len(kept)) + b"".join(kept) + bytes(file.word_size)
    rewritten = rewritten[: len(file.data) - image.offset]
    file.data[image.offset : image.offset + len(rewritten)] = rewritten
    struct.pack_into(file.order + file.word, file.data, file.word_size, image.offset)
    return file.data


def old_style_jpeg(path: Path, image: Directory) -> bytes:
    """The JPEG stream that most such files hold whole. Empty for any other image."""
    if image.first(_COMPRESSION) != 6:
        return b""
    start = image.first(_JPEG_START) or image.first(_PIECES[0][0])
    return _File(path).data[start : max(start + image.first(_JPEG_LENGTH), image.end)]


def unreadable_encoding(encoding: str) -> MediaError:
    message = _(
        "The image is in an encoding that cannot be read here: %(encoding)s. Save it again as a plain or LZW TIFF."
    )
    return MediaError(message % {"encoding": encoding})
