"""A PDF of scanned pages, streamed. The JPGs go in as they are, so it takes no memory and loses nothing."""

import zlib
from collections.abc import Iterator, Mapping

from django.core.files.storage import default_storage

from archive.access.page_text import Line
from archive.media import store
from archive.media.pdf_text import InvisibleFont
from archive.media.responses import stored_chunks
from archive.models import Scan

_LONG_SIDE = 842  # A4, in points.
_FIRST_PAGE_OBJECT, _OBJECTS_PER_PAGE = 4, 3


class ScanPdf:
    """A list of parts, each either bytes or a stored file's name and size, so its length is known beforehand."""

    def __init__(
        self,
        scans: list[Scan],
        title: str,
        *,
        right_to_left: bool,
        lines: Mapping[int, list[Line]] | None = None,
        pictures: Mapping[int, str] | None = None,
    ) -> None:
        """`pictures` names, by scan id, the stored JPGs to use in place of the plain ones."""
        self._pictures = pictures or {}
        self.length = 0
        self._lines, self._font = lines or {}, InvisibleFont()
        self._font_object = _FIRST_PAGE_OBJECT + len(scans) * _OBJECTS_PER_PAGE
        self._parts: list[bytes | tuple[str, int]] = []
        self._offsets: list[int] = []
        # In a file that turns from the right, PDFium gives the phrases of each line in reverse.
        right_to_left = right_to_left and not any(self._lines.values())
        numbers = [_FIRST_PAGE_OBJECT + index * _OBJECTS_PER_PAGE for index in range(len(scans))]
        labels = " ".join(f"{index} <</S/D/St {max(scan.page, 1)}>>" for index, scan in enumerate(scans))
        self._write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
        self._object(
            f"/Type/Catalog/Pages 2 0 R/Lang(zh-TW)/PageLabels<</Nums[{labels}]>>"
            f"/ViewerPreferences<</DisplayDocTitle true/Direction/{'R2L' if right_to_left else 'L2R'}>>"
        )
        self._object(f"/Type/Pages/Count {len(scans)}/Kids[{' '.join(f'{number} 0 R' for number in numbers)}]")
        self._object(f"/Title<FEFF{title.encode('utf-16-be', errors='replace').hex()}>/Producer(Yishi)")
        for number, scan in zip(numbers, scans, strict=True):
            self._page(number, scan)
        for entries, stream in self._font.objects(self._font_object) if self._lines else ():
            self._object(entries, stream)
        self._finish()

    def __iter__(self) -> Iterator[bytes]:
        for part in self._parts:
            yield from [part] if isinstance(part, bytes) else stored_chunks(part[0], 0, part[1])

    def _page(self, number: int, scan: Scan) -> None:
        scale = _LONG_SIDE / max(scan.width, scan.height)
        width, height = f"{scan.width * scale:.2f}", f"{scan.height * scale:.2f}"
        text = self._font.drawing(self._lines.get(scan.pk, ()), scale, scan.height * scale)
        fonts = f"/Font<</Text {self._font_object} 0 R>>" if text else ""
        self._object(
            f"/Type/Page/Parent 2 0 R/MediaBox[0 0 {width} {height}]/Contents {number + 1} 0 R"
            f"/Resources<<{fonts}/XObject<</Scan {number + 2} 0 R>>>>"
        )
        drawing = zlib.compress(f"q {width} 0 0 {height} 0 0 cm /Scan Do Q{text}".encode())
        self._object(f"/Filter/FlateDecode/Length {len(drawing)}", drawing)
        name = self._pictures.get(scan.pk) or store.page_path(scan)
        size = default_storage.size(name)
        self._object(
            f"/Type/XObject/Subtype/Image/Width {scan.width}/Height {scan.height}/BitsPerComponent 8"
            f"/ColorSpace/Device{'RGB' if scan.in_colour else 'Gray'}/Filter/DCTDecode/Length {size}",
            (name, size),
        )

    def _object(self, entries: str, stream: bytes | tuple[str, int] | None = None) -> None:
        self._offsets.append(self.length)
        self._write(f"{len(self._offsets)} 0 obj\n<<{entries}>>\n".encode())
        if stream:
            self._write(b"stream\n", stream, b"\nendstream\n")
        self._write(b"endobj\n")

    def _finish(self) -> None:
        count, table = len(self._offsets) + 1, "".join(f"{offset:010d} 00000 n \n" for offset in self._offsets)
        trailer = f"trailer\n<</Size {count}/Root 1 0 R/Info 3 0 R>>\nstartxref\n{self.length}\n%%EOF\n"
        self._write(f"xref\n0 {count}\n0000000000 65535 f \n{table}{trailer}".encode())

    def _write(self, *parts: bytes | tuple[str, int]) -> None:
        self._parts += parts
        self.length += sum(len(part) if isinstance(part, bytes) else part[1] for part in parts)
