"""The 限印 mark. It is drawn from strokes, so that it needs no font on the server."""

import functools
from typing import Any

from archive.media.images import vips

Strokes = list[list[tuple[int, int]]]

_OPACITY = 0.22
_INK = [150, 30, 30]
# On a grid of 100 by 100.
_XIAN: Strokes = [
    [(10, 96), (10, 8), (34, 8), (23, 34), (35, 54), (31, 66), (19, 66)],
    [(48, 50), (84, 50), (84, 8), (48, 8), (48, 93), (66, 82)],
    [(48, 29), (84, 29)],
    [(62, 51), (74, 76), (95, 94)],
    [(92, 58), (74, 72)],
]
_YIN: Strokes = [
    [(44, 6), (12, 18), (12, 78), (46, 66)],
    [(12, 42), (44, 42)],
    [(58, 97), (58, 14), (90, 14), (90, 66), (85, 72), (72, 72)],
]


def watermarked(image: Any, reader: str = "") -> Any:
    """The mark, repeated all over the image, so that no crop of any use is free of it. `reader` is in ASCII."""
    side = max(48, max(image.width, image.height) // 4)
    tile = vips().Image.new_from_memory(_tile(side, reader), side, side, 1, "uchar")
    mask = tile.replicate(image.width // side + 1, image.height // side + 1).crop(0, 0, image.width, image.height)
    return mask.ifthenelse(_INK, image.colourspace("srgb"), blend=True).copy(interpretation="srgb")


@functools.lru_cache(maxsize=8)
def _tile(side: int, reader: str) -> bytes:
    from PIL import Image, ImageDraw, ImageFont

    tile, shade = Image.new("L", (640, 640)), round(255 * _OPACITY)
    pen = ImageDraw.Draw(tile)
    for left, character in ((130, _XIAN), (330, _YIN)):
        for stroke in character:
            pen.line([(left + x * 1.8, 190 + y * 1.8) for x, y in stroke], shade, width=15, joint="curve")
    pen.text((320, 430), "VIEW ONLY", shade, ImageFont.load_default(70), anchor="mm", stroke_width=1)
    pen.text((320, 510), reader, 2 * shade, ImageFont.load_default(min(56, 700 // (len(reader) + 1))), anchor="mm")
    return tile.rotate(30, Image.Resampling.BILINEAR).resize((side, side), Image.Resampling.LANCZOS).tobytes()
