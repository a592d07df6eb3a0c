"""Reads an attached PDF. PDFium is not safe among threads, so only `cutting`'s own process calls this."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from archive.media import images
from archive.media.formats import MediaError


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import pypdfium2

    try:
        with path.open("rb") as file, pypdfium2.PdfDocument(file) as document:
            yield document
    except pypdfium2.PdfiumError:
        raise MediaError from None


def length(path: Path) -> int:
    with _opened(path) as document:
        return len(document)


def at_screen_size(path: Path, number: int) -> Any:
    with _opened(path) as document:
        page = document[number - 1]
        # PDFium rounds up, so the exact scale could give one pixel too many.
        drawn = page.render((images.SCREEN_SIDE - 0.5) / max(page.get_size()), rev_byteorder=True).to_pil()
        image = images.vips().Image.new_from_memory(drawn.tobytes(), *drawn.size, 3, "uchar")
        return image.copy(interpretation="srgb")
