"""Generated books: PDFs with a text layer, multi-page TIFFs, and pages whose text is given."""

import io
import json
from contextlib import suppress

from django.core.management import CommandError, call_command
from PIL import Image

from archive.access.page_text import Line, store_lines
from archive.media.pdf import TextPdf
from tests.support.media_samples import picture


def lines_of(*texts, size=20, left=20, top=100, vertical=False):
    """Lines one under another, or columns from `left` leftwards."""

    def box(row, place):
        across, down = (left - row * size * 3 // 2, top + place * size), (left + place * size, top + row * size * 3 // 2)
        return (*(across if vertical else down), size, size)

    return [Line(text, tuple(box(row, n) for n in range(len(text))), vertical) for row, text in enumerate(texts)]


def put_text(scan, *texts):
    store_lines(scan, lines_of(*texts))


def text_pdf(*pages):
    """Each page is a list of lines. They are in the text layer only, and the pages look blank."""
    return b"".join(TextPdf([lines_of(*page) if isinstance(page[0], str) else page for page in pages], (595, 842)))


def tiff_book(count, start=1):
    first, *rest = (Image.open(io.BytesIO(picture(n, size=(300 + n, 420)))) for n in range(start, start + count))
    saved = io.BytesIO()
    first.save(saved, "TIFF", save_all=True, append_images=rest, compression="group4")
    return saved.getvalue()


def read_pages(*words):
    out = io.StringIO()
    with suppress(CommandError):
        call_command("read_pages", *words, "--json", stdout=out)
    return json.loads(out.getvalue())
