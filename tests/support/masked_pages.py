"""A white page that two cases share, with text at known places, and its pixels as visitors get them."""

import numpy as np
import pyvips

from archive.access import page_text
from archive.access.page_text import Line
from archive.models import Scan
from tests.support.factories import make_case
from tests.support.media_samples import BOOK, attach

WIDTH, HEIGHT, SIDE = 600, 800, 40
TEXT = ("請願人王小明陳情", "字號A123456789", "住民生路十二號", "請整修雲朵大橋")


def box_of(line, first, count):
    return 40 + SIDE * first, 100 + 150 * line, SIDE * count, SIDE


def lines(texts=TEXT):
    return [Line(text, tuple(box_of(row, i, 1) for i in range(len(text)))) for row, text in enumerate(texts)]


def white_page(shade=255):
    return (pyvips.Image.black(WIDTH, HEIGHT) + shade).cast("uchar").tiffsave_buffer()


def shared_page(*, texts=TEXT, **fields):
    """The petition, its neighbour and the scan of page 1."""
    fields = {"first_page": 1, "last_page": 1, "tiff_restriction": "open", **fields}
    petition, neighbour = make_case(summary="王小明陳情案。", petitioners="王小明", **fields), make_case(**fields)
    attach({f"{BOOK}-0001.tif": white_page()})
    scan = Scan.objects.get()
    if texts:
        page_text.store_lines(scan, lines(texts))
    return petition, neighbour, scan


def brightest(picture, box, shows=(0, 0, WIDTH, HEIGHT)):
    """Of a box of the page, in a picture of the part that it `shows`."""
    pixels = np.asarray(pyvips.Image.new_from_buffer(picture, "").colourspace("b-w").numpy())
    scale = pixels.shape[1] / shows[2]
    x, y, width, height = (round(value * scale) for value in (box[0] - shows[0], box[1] - shows[1], *box[2:]))
    return int(pixels[y + 2 : y + height - 2, x + 2 : x + width - 2].max())
