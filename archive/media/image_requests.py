"""Reads a request of the IIIF Image API 3.0 into plain numbers."""

import math
import re
from typing import NamedTuple

from django.utils.translation import gettext as _

# A rotated image is held in memory, three bytes to the pixel.
MAX_AREA = 16_000_000
TILE_SIDE = 512
FORMATS = {"jpg": "image/jpeg", "png": "image/png"}
# No `bitonal`, whose threshold would wipe a watermark away.
QUALITIES = ("default", "color", "gray")
_WHOLE, _DECIMAL = "[0-9]{1,9}", r"[0-9]{1,9}(?:\.[0-9]{1,20})?|\.[0-9]{1,20}"


class BadImageRequest(ValueError):
    def __init__(self, part: str, status: int = 400) -> None:
        super().__init__(_("This image cannot be given with that %(part)s.") % {"part": part})
        self.status = status


class ImageRequest(NamedTuple):
    box: tuple[int, int, int, int]
    size: tuple[int, int]
    mirrored: bool = False
    degrees: int = 0
    grey: bool = False
    format: str = "jpg"


def read_request(full: tuple[int, int], region: str, size: str, rotation: str, quality_format: str) -> ImageRequest:
    box = _region(region, *full)
    turn = re.fullmatch(r"(!?)(0|90|180|270|360)(?:\.0{1,9})?", rotation)
    if not turn:
        raise BadImageRequest("rotation")
    quality, _dot, suffix = quality_format.partition(".")
    if quality not in QUALITIES or suffix not in FORMATS:
        raise BadImageRequest("format" if quality in QUALITIES else "quality")
    return ImageRequest(box, _size(size, *box[2:]), bool(turn[1]), int(turn[2]) % 360, quality == "gray", suffix)


def _region(text: str, width: int, height: int) -> tuple[int, int, int, int]:
    if text == "full":
        return 0, 0, width, height
    if text == "square":
        side = min(width, height)
        return (width - side) // 2, (height - side) // 2, side, side
    if found := re.fullmatch(",".join([f"({_WHOLE})"] * 4), text):
        left, top, across, down = map(int, found.groups())
    elif found := re.fullmatch("pct:" + ",".join([f"({_DECIMAL})"] * 4), text):
        shares = zip(found.groups(), (width, height) * 2, strict=True)
        left, top, across, down = (round(float(share) * whole / 100) for share, whole in shares)
    else:
        raise BadImageRequest("region")
    if left >= width or top >= height or not across or not down:
        raise BadImageRequest("region")
    return left, top, min(across, width - left), min(down, height - top)


def _size(text: str, width: int, height: int) -> tuple[int, int]:
    may_enlarge, text = text.startswith("^"), text.removeprefix("^")
    if text == "max":
        return largest(width, height)
    if found := re.fullmatch(f"pct:({_DECIMAL})", text):
        size = round(width * float(found[1]) / 100), round(height * float(found[1]) / 100)
    elif found := re.fullmatch(f"!({_WHOLE}),({_WHOLE})", text):
        most = largest(width, height)
        scale = min(int(found[1]) / width, int(found[2]) / height)
        size = (
            most if round(width * scale) >= most[0] and round(height * scale) >= most[1] else _by(scale, width, height)
        )
    elif found := re.fullmatch(f"({_WHOLE}),({_WHOLE})", text):
        size = int(found[1]), int(found[2])
    elif found := re.fullmatch(f"({_WHOLE}),|,({_WHOLE})", text):
        size = _by(int(found[1]) / width if found[1] else int(found[2]) / height, width, height)
    else:
        raise BadImageRequest("size")
    if size[0] > width or size[1] > height:
        raise BadImageRequest("size", 501 if may_enlarge else 400)
    if not 0 < size[0] * size[1] <= MAX_AREA:
        raise BadImageRequest("size")
    return size


def _by(scale: float, width: int, height: int) -> tuple[int, int]:
    return (max(1, round(width * scale)), max(1, round(height * scale))) if scale else (0, 0)


def largest(width: int, height: int) -> tuple[int, int]:
    scale = min(1, math.sqrt(MAX_AREA / (width * height)))
    return max(1, int(width * scale)), max(1, int(height * scale))
