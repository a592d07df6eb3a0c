"""Generated books: PDFs with a text layer, multi-page TIFFs, and pages whose text is given."""

import io
import json
from contextlib import suppress

from django.core.management import CommandError, call_command
from PIL import Image

from archive.access.page_text import Line, store_lines
from archive.media.pdf_text import InvisibleFont
from tests.support.media_samples import picture


def lines_of(*texts, size=20, left=20, top=100, vertical=False):
    """Lines one under another, or columns from `left` leftwards."""

    def box(row, place):
        across, down = (
            (left - row * size * 3 // 2, top + place * size),
            (left + place * size, top + row * size * 3 // 2),
        )
        return (*(across if vertical else down), size, size)

    return [Line(text, tuple(box(row, n) for n in range(len(text))), vertical) for row, text in enumerate(texts)]


def put_text(scan, *texts):
    store_lines(scan, lines_of(*texts))


def text_pdf(*pages, drawn=""):
    """Each page is a list of lines. They are in the text layer only, and the pages look blank."""
    font = InvisibleFont()
    drawings = [
        (drawn + font.drawing(page if isinstance(page[0], Line) else lines_of(*page), 1, 842)).encode()
        for page in pages
    ]
    kids = " ".join(f"{7 + 2 * n} 0 R" for n in range(len(pages)))
    objects = [("/Type/Catalog/Pages 2 0 R", None), (f"/Type/Pages/Count {len(pages)}/Kids[{kids}]", None)]
    objects += font.objects(3)
    for drawing in drawings:
        page = "/Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Resources<</Font<</Text 3 0 R>>>>"
        objects += [(f"{page}/Contents {len(objects) + 2} 0 R", None), (f"/Length {len(drawing)}", drawing)]
    return pdf_of(objects)


def pdf_of(objects, trailer=""):
    """From each object's entries and stream. The first is the catalogue."""
    data, table = b"%PDF-1.4\n", ""
    for number, (entries, stream) in enumerate(objects, 1):
        table += f"{len(data):010d} 00000 n \n"
        data += f"{number} 0 obj\n<<{entries}>>\n".encode()
        data += (b"stream\n" + stream + b"\nendstream\n" if stream else b"") + b"endobj\n"
    size = len(objects) + 1
    end = f"trailer\n<</Size {size}/Root 1 0 R{trailer}>>\nstartxref\n{len(data)}\n%%EOF\n"
    return data + f"xref\n0 {size}\n0000000000 65535 f \n{table}{end}".encode()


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
