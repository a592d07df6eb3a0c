"""What a file really is, told by its first bytes, and how large it may be."""

import re
from pathlib import PurePath
from typing import BinaryIO

from django.utils.translation import gettext as _

MEGABYTE = 1024 * 1024
MAX_SCAN_BYTES = 500 * MEGABYTE
MAX_SCAN_PIXELS = 200_000_000
MAX_SCAN_SIDE = 30_000
MAX_BOOK_BYTES = 4 * 1024 * MEGABYTE
MAX_BOOK_PAGES = 3_000
MAX_VIDEO_BYTES = 50 * 1024 * MEGABYTE
MAX_VIDEO_SIDE = 4096
MAX_ATTACHMENT_BYTES = 2 * 1024 * MEGABYTE
# Enough to see past the zeros with which a capture may start.
HEAD_BYTES = MEGABYTE

TIFF, JPEG, PNG, PDF = "image/tiff", "image/jpeg", "image/png", "application/pdf"
MPEG, MP4, WMV = "video/mpeg", "video/mp4", "video/x-ms-wmv"
UNKNOWN = "application/octet-stream"

# Best first: where one page or tape comes in several formats, readers get the best.
SCAN_TYPES = (TIFF, JPEG)
VIDEO_TYPES = (MPEG, MP4, WMV)

SUFFIXES = {TIFF: ".tif", JPEG: ".jpg", PNG: ".png", PDF: ".pdf", MPEG: ".mpg", MP4: ".mp4", WMV: ".wmv"}
NAMES = {TIFF: "TIFF", JPEG: "JPEG", PNG: "PNG", PDF: "PDF", MPEG: "MPEG-2", MP4: "MP4", WMV: "WMV"}
_BY_SUFFIX = {suffix: kind for kind, suffix in SUFFIXES.items()} | {".tiff": TIFF, ".jpeg": JPEG, ".mpeg": MPEG}
_BY_SUFFIX |= dict.fromkeys((".ts", ".m2t", ".m2ts", ".mts", ".m2v", ".vob"), MPEG)
# Plain, with Blu-ray's time stamps, and with DVB's error correction.
_PACKET_SIZES = (188, 192, 204)
_SIGNATURES = {
    TIFF: (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    JPEG: (b"\xff\xd8\xff",),
    PNG: (b"\x89PNG\r\n\x1a\n",),
    PDF: (b"%PDF-",),
    WMV: (bytes.fromhex("3026b2758e66cf11"),),
}


class MediaError(ValueError):
    """A file cannot be taken. The message says why, for the person who supplied it."""


def damaged_image() -> MediaError:
    return MediaError(_("The image is damaged or cut short, and cannot be read."))


def claimed_type(name: str) -> str:
    return _BY_SUFFIX.get(PurePath(name).suffix.lower(), UNKNOWN)


def sniff(head: bytes) -> str:
    for media_type, signatures in _SIGNATURES.items():
        if head.startswith(signatures):
            return media_type
    if head[4:8] == b"ftyp":
        return MP4
    return MPEG if mpeg_container(head) else UNKNOWN


def mpeg_container(head: bytes) -> str:
    """ffmpeg's name for the kind of MPEG stream, or nothing."""
    start = head[padding(head) :][:2048]
    if found := re.match(rb"\0{2,}\x01([\xba\xb3])", start):
        return "mpeg" if found[1] == b"\xba" else "mpegvideo"
    # A recording may start in the middle of a packet.
    marks = (start[at::size][:6] for size in _PACKET_SIZES for at in range(size))
    return "mpegts" if any(len(mark) > 2 and not mark.strip(b"G") for mark in marks) else ""


def padding(head: bytes) -> int:
    """How many zeros to skip. The last few may belong to a start code or a time stamp."""
    return max(0, len(head) - len(head.lstrip(b"\0")) - 4)


def unusual_jpeg(file: BinaryIO) -> str:
    """In words, if its frame is not the 8-bit, Huffman-coded kind that every decoder reads."""
    file.seek(2)
    while len(head := file.read(5)) == 5 and head[0] == 0xFF and (length := int.from_bytes(head[2:4])) >= 2:
        if 0xC0 <= head[1] <= 0xCF and head[1] not in (0xC4, 0xC8, 0xCC):
            return "" if head[1] <= 0xC2 and head[4] == 8 else _("lossless, arithmetic or 12-bit JPEG")
        file.seek(length - 3, 1)
    return ""


def check_size(size: int, limit: int) -> None:
    if size == 0:
        raise MediaError(_("The file is empty."))
    if size > limit:
        raise MediaError(_("The file is larger than the limit of %(limit)s MB.") % {"limit": f"{limit // MEGABYTE:,}"})


def check_label(head: bytes, claimed: str) -> None:
    found = sniff(head)
    if found == UNKNOWN:
        raise MediaError(_("The file is named as %(claimed)s, but it is not one.") % {"claimed": NAMES[claimed]})
    if found != claimed:
        message = _("The file is named as %(claimed)s, but it is %(found)s.")
        raise MediaError(message % {"claimed": NAMES[claimed], "found": NAMES[found]})
