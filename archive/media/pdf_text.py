"""Invisible text over a PDF's page images, so that it can be searched and copied. No font is embedded."""

import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby

from archive.access.page_text import Box, Line, around
from archive.catalogue.bulk_sql import batched

_CMAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Yishi def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end"""
_IDENTITY = "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
_DESCRIPTOR = (
    "/Type/FontDescriptor/FontName/MingLiU/Flags 4/FontBBox[0 -120 1000 880]"
    "/ItalicAngle 0/Ascent 880/Descent -120/CapHeight 880/StemV 80"
)


class InvisibleFont:
    """It numbers characters as they come, and tells readers what each number stands for."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}

    def drawing(self, lines: Iterable[Line], scale: float, height: float) -> str:
        """The operators for a page whose resources call this font /Text. `scale` turns pixels into points."""
        shown = [
            f"{' '.join(f'{number:.2f}' for number in _matrix(boxes, scale, height))} Tm <{self._coded(text)}> Tj"
            for line in lines
            for text, boxes in _runs(line)
        ]
        return f" BT 3 Tr /Text 1 Tf {' '.join(shown)} ET" if shown else ""

    def objects(self, number: int) -> list[tuple[str, bytes | None]]:
        """The entries and streams of the font's objects, of which the first gets `number`."""
        pairs = (f"<{code:04x}> <{text.encode('utf-16-be', 'replace').hex()}>" for text, code in self._codes.items())
        ranges = (f"{len(some)} beginbfchar {' '.join(some)} endbfchar" for some in batched(pairs, 100))
        meanings = zlib.compress(_CMAP.format("\n".join(ranges)).encode())
        font = "/Type/Font/BaseFont/MingLiU"
        parts = f"/DescendantFonts[{number + 1} 0 R]/ToUnicode {number + 3} 0 R"
        return [
            (f"{font}/Subtype/Type0/Encoding/Identity-H{parts}", None),
            (f"{font}/Subtype/CIDFontType2{_IDENTITY}/DW 1000/FontDescriptor {number + 2} 0 R", None),
            (_DESCRIPTOR, None),
            (f"/Filter/FlateDecode/Length {len(meanings)}", meanings),
        ]

    def _coded(self, text: str) -> str:
        return "".join(f"{self._codes.setdefault(character, len(self._codes) + 1) % 0x10000:04x}" for character in text)


def _runs(line: Line) -> Iterator[tuple[str, list[Box]]]:
    for is_space, cells in groupby(zip(line.text, line.boxes, strict=True), lambda cell: cell[0].isspace()):
        if not is_space:
            run = list(cells)
            yield "".join(character for character, _box in run), [box for _character, box in run]


def _matrix(boxes: list[Box], scale: float, page_height: float) -> tuple[float, ...]:
    """Stretches a run over its boxes, turned to whichever way it runs."""
    left, top, width, height = (side * scale for side in around(boxes))
    top, count = page_height - top, len(boxes)
    across, down = boxes[-1][0] - boxes[0][0], boxes[-1][1] - boxes[0][1]
    if abs(down) > abs(across):
        way = 1 if down > 0 else -1
        start = left + width * (0.5 - way * 0.38), top - height * (down < 0)
        # Not quite plumb: without glyphs it would have no width, and PDFium would skip it.
        return 0.02, -way * height / count, way * width, 0, *start
    way = 1 if across >= 0 else -1
    return way * width / count, 0, 0, way * height, left + width * (across < 0), top - height * (0.5 + way * 0.38)
