"""A whole book in one file: a PDF or a multi-page TIFF. Its pages are called frames, and count from 0."""

import mmap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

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


def frames(path: Path, media_type: str) -> Sequence[int]:
    """Those that are pages. Raises MediaError, with the cause, for a file that cannot be a book's master."""
    found = images.tiff_pages(path) if media_type == formats.TIFF else range(_pdf_length(path))
    if len(found) > formats.MAX_BOOK_PAGES:
        message = _("The file has more than the limit of %(limit)s pages.")
        raise MediaError(message % {"limit": f"{formats.MAX_BOOK_PAGES:,}"})
    if not found:
        raise MediaError(_damaged())
    return found


def derive_page(path: Path, media_type: str, frame: int | None) -> images.PageImages:
    """The JPG and thumbnail of any scan's master, whether or not it holds other pages too."""
    if frame is None:
        return images.derive_page(path, media_type)
    if media_type == formats.TIFF:
        images.check_page(path, media_type, frame)
        return images.derive_page(path, media_type, frame)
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
        # Given a path, pypdfium2 resolves it, which loses a scratch file that has no name.
        with _PDFIUM, path.open("rb") as file, pypdfium2.PdfDocument(file) as document:
            yield document
    except pypdfium2.PdfiumError as error:
        # For a file without pages, the code is still that of the last file that failed.
        if error.err_code in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY) and _has_a_lock(path):
            raise MediaError(_("The PDF is encrypted. Supply a copy that opens without a password.")) from None
        raise MediaError(_damaged()) from None


def _has_a_lock(path: Path) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return data.find(b"/Encrypt") >= 0


def _damaged() -> str:
    return _("The file is damaged or cut short, and its pages cannot be read.")


def _pdf_length(path: Path) -> int:
    # PDFium would mend a file that lacks its end, and give the lost pages as blank ones.
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, 2) - 65_536))
        if b"%%EOF" not in file.read().rstrip(b"\0\r\n ")[-1024:]:
            raise MediaError(_damaged())
    with _pdf(path) as document:
        return len(document)


def _scale(page: "PdfPage") -> float:
    from pypdfium2 import raw

    scales, side = [_LEAST_SCALE], max(*page.get_size(), 1)
    for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        left, bottom, right, top = picture.get_bounds()
        if (length := max(right - left, top - bottom)) > side / 2:
            scales.append(max(picture.get_px_size()) / length)
    return min(max(scales), _MOST_SCALE, _MOST_SIDE / side)
