"""A whole book in one file: a PDF or a multi-page TIFF. Its pages are called frames, and count from 0."""

import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from django.utils.translation import gettext as _

from archive.media import formats, images
from archive.media.formats import MediaError

if TYPE_CHECKING:
    from pypdfium2 import PdfDocument, PdfPage

# In pixels to the point. Type is drawn at 200 dpi, and a scan at its own resolution up to 400.
_LEAST_SCALE, _MOST_SCALE = 200 / 72, 400 / 72
_MOST_SIDE = 6000
# PDFium is not safe among threads.
_PDFIUM = threading.Lock()


def page_count(path: Path, media_type: str) -> int:
    """Raises MediaError, with the cause, for a file that cannot be a book's master."""
    with path.open("rb") as file:
        count = _tiff_length(file) if media_type == formats.TIFF else _pdf_length(path, file)
    if count > formats.MAX_BOOK_PAGES:
        message = _("The file has more than the limit of %(limit)s pages.")
        raise MediaError(message % {"limit": f"{formats.MAX_BOOK_PAGES:,}"})
    if not count:
        raise MediaError(_damaged())
    return count


def derive_page(path: Path, media_type: str, frame: int | None) -> images.PageImages:
    """The JPG and thumbnail of any scan's master, whether or not it holds other pages too."""
    if frame is None:
        return images.derive_page(path, media_type)
    if media_type == formats.TIFF:
        images.check_header(path, media_type, page=frame)
        return images.derive_page(path, media_type, page=frame)
    with pdf_page(path, frame) as page:
        bitmap = page.render(_scale(page), rev_byteorder=True)
        drawn = bitmap.to_pil().convert("RGB")
        bitmap.close()
    image = images.vips().Image.new_from_memory(drawn.tobytes(), *drawn.size, 3, "uchar").copy(interpretation="srgb")
    is_grey = (image[0] - image[1]).abs().max() < 8 and (image[1] - image[2]).abs().max() < 8
    return images.page_images(image.colourspace("b-w") if is_grey else image)


@contextmanager
def pdf_page(path: Path, frame: int) -> Iterator["PdfPage"]:
    with _pdf(path) as document:
        yield document[frame]


@contextmanager
def _pdf(path: Path) -> Iterator["PdfDocument"]:
    import pypdfium2

    try:
        with _PDFIUM, pypdfium2.PdfDocument(path) as document:
            yield document
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
            raise MediaError(_("The PDF is encrypted. Supply a copy that opens without a password.")) from None
        raise MediaError(_damaged()) from None


def _damaged() -> str:
    return _("The file is damaged or cut short, and its pages cannot be read.")


def _pdf_length(path: Path, file: BinaryIO) -> int:
    # PDFium would mend a file that lacks its end, and give the lost pages as blank ones.
    file.seek(max(0, file.seek(0, 2) - 65_536))
    if b"%%EOF" not in file.read().rstrip(b"\0\r\n ")[-1024:]:
        raise MediaError(_damaged())
    with _pdf(path) as document:
        return len(document)


def _tiff_length(file: BinaryIO) -> int:
    """Follows the chain of pages itself, since libvips takes a broken chain for a shorter book."""
    head = file.read(4)
    order, is_big = "<" if head[:2] == b"II" else ">", b"+" in head
    count, offset, entry = (f"{order}Q", f"{order}Q", 20) if is_big else (f"{order}H", f"{order}I", 12)

    def read(form: str) -> int:
        return struct.unpack(form, file.read(struct.calcsize(form)))[0]

    seen: set[int] = set()
    try:
        file.seek(8 if is_big else 4)
        while len(seen) <= formats.MAX_BOOK_PAGES and (place := read(offset)):
            if place in seen:
                raise MediaError(_damaged())
            seen.add(place)
            file.seek(place)
            file.seek(read(count) * entry, 1)
    except (struct.error, OverflowError, ValueError):
        raise MediaError(_damaged()) from None
    return len(seen)


def _scale(page: "PdfPage") -> float:
    from pypdfium2 import raw

    scales, side = [_LEAST_SCALE], max(*page.get_size(), 1)
    for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        left, bottom, right, top = picture.get_bounds()
        if (length := max(right - left, top - bottom)) > side / 2:
            scales.append(max(picture.get_px_size()) / length)
    return min(max(scales), _MOST_SCALE, _MOST_SIDE / side)
