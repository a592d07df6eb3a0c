"""The lines of a PDF page's own text, if that text can be trusted."""

import ctypes
import unicodedata
from collections.abc import Iterator

import numpy as np
import pypdfium2
from PIL import Image
from pypdfium2 import raw

from archive.access.page_text import Box, Line, around

# Fewer characters than this are a page number or a running head.
_FEW = 30
_BLACK = 30
_MAX_CHARACTERS = 50_000


def layer_lines(page: pypdfium2.PdfPage, size: tuple[int, int]) -> list[Line] | None:
    """In the PDF's own order, with boxes on an image of `size`. None if the page has to be read from its image."""
    if not raw.FPDFPage_CountObjects(page):
        return []
    characters = list(_characters(page, size))
    text = "".join(character for character, _box in characters if not character.isspace())
    if not is_sound(text) or _leaves_words_out(page, text):
        return None
    return list(_lines(characters))


def without_blacked_out(lines: list[Line], grey: Image.Image, size: tuple[int, int]) -> list[Line]:
    """Words that were struck out with a black bar often remain in a PDF's text."""
    pixels, scale = np.asarray(grey), grey.width / size[0]

    def shown(character: str, box: Box) -> str:
        x, y, width, height = (side * scale for side in box)
        middle = pixels[int(y + height / 4) : int(y + height * 3 / 4), int(x) : int(x + width)]
        return "○" if character.isalnum() and middle.size and middle.mean() < _BLACK else character

    return [line._replace(text="".join(map(shown, line.text, line.boxes))) for line in lines]


def is_sound(text: str) -> bool:
    """A font without a character map gives foreign letters, rare Han characters or mere punctuation."""
    if not 0 < len(text) <= _MAX_CHARACTERS:
        return False
    han = [character for character in text if _is_han(character)]
    strange = sum(not (_is_han(character) or _is_ordinary(character)) for character in text)
    marks = sum(character.isascii() and not character.isalnum() and character not in ".,-_" for character in text)
    rare = sum(not _is_common(character) for character in han)
    return strange <= 0.05 * len(text) and rare <= 0.25 * len(han) + 1 and marks <= 0.25 * len(text)


def _is_han(character: str) -> bool:
    return "\u3400" <= character <= "\u9fff" or character >= "\U00020000"


def _is_ordinary(character: str) -> bool:
    is_known = character.isascii() or "\u2000" <= character <= "\u33ff" or "\ufe10" <= character <= "\uffef"
    return character.isprintable() and character != "\ufffd" and (is_known or character in "·×÷°§±")


def _is_common(character: str) -> bool:
    """In the first level of Big5 or of GB 2312."""
    big5, gb = character.encode("big5", "ignore"), character.encode("gb2312", "ignore")
    return b"\xa4\x40" <= big5 <= b"\xc6\x7e" or b"\xb0\xa1" <= gb <= b"\xd7\xf9"


def _leaves_words_out(page: pypdfium2.PdfPage, text: str) -> bool:
    """A scan under a running head or another language's OCR, or type that was turned into outlines."""
    pictured, drawn = 0.0, 0
    for item in page.get_objects():
        drawn += item.type == raw.FPDF_PAGEOBJ_PATH
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            left, bottom, right, top = item.get_bounds()
            pictured += (right - left) * (top - bottom)
    width, height = page.get_size()
    has_little = len(text) < _FEW or sum(map(_is_han, text)) < 0.2 * len(text)
    return (has_little and pictured > 0.2 * width * height) or (len(text) < _FEW and drawn > 100)


def _characters(page: pypdfium2.PdfPage, size: tuple[int, int]) -> Iterator[tuple[str, Box]]:
    """Only those on the page: words beyond its crop box are not in its image, so nobody could mask them."""
    layer, x, y = page.get_textpage(), ctypes.c_int(), ctypes.c_int()

    def pixel(across: float, up: float) -> tuple[int, int]:
        raw.FPDF_PageToDevice(page, 0, 0, *size, 0, across, up, x, y)
        return x.value, y.value

    high = 0
    for index in range(min(layer.count_chars(), 2 * _MAX_CHARACTERS)):
        code = raw.FPDFText_GetUnicode(layer, index)
        if 0xD800 <= code < 0xDC00:
            high = code
            continue
        if 0xDC00 <= code < 0xE000:
            code = 0x10000 + ((high - 0xD800) << 10) + code - 0xDC00 if high else 0xFFFD
        character = chr(code) if 0 < code <= 0x10FFFF else "\ufffd"
        if (
            "\u2e80" <= character <= "\u2fdf" or "\uf900" <= character <= "\ufaff"
        ):  # Radicals that stand for characters.
            character = unicodedata.normalize("NFKC", character)
        left, bottom, right, top = layer.get_charbox(index, loose=True)
        (x0, y0), (x1, y1) = pixel(left, top), pixel(right, bottom)
        if character.isspace() or (0 <= x0 + x1 <= 2 * size[0] and 0 <= y0 + y1 <= 2 * size[1]):
            yield character, (max(0, min(x0, x1)), max(0, min(y0, y1)), abs(x1 - x0) or 1, abs(y1 - y0) or 1)


def _lines(characters: list[tuple[str, Box]]) -> Iterator[Line]:
    """PDFium ends a line after each character of vertical text, so lines are told by where the characters stand."""
    text, boxes, vertical, spaced = "", list[Box](), False, False
    for character, box in characters:
        if character.isspace():
            spaced = True
            continue
        if boxes:
            across, down = _follows(boxes[-1], box, 0), _follows(boxes[-1], box, 1)
            if len(boxes) == 1:
                vertical = down and not across and _is_han(text) and _is_han(character)
            if not (down if vertical else across):
                yield Line(text, tuple(boxes), vertical)
                text, boxes, vertical = "", [], False
            elif spaced and (gap := _gap(boxes[-1], box, vertical)):
                text, boxes = text + " ", [*boxes, gap]
        text, spaced = text + (character if character.isprintable() else "\ufffd"), False
        boxes.append(box)
    if boxes:
        yield Line(text, tuple(boxes), vertical)


def _follows(before: Box, after: Box, axis: int) -> bool:
    other = 1 - axis
    shared = min(before[other] + before[other + 2], after[other] + after[other + 2]) - max(before[other], after[other])
    advance = after[axis] - before[axis]
    is_near = axis == 0 or advance < 4 * max(before[2:])
    return shared > 0.5 * min(before[other + 2], after[other + 2]) and advance > 0 and is_near


def _gap(before: Box, after: Box, vertical: bool) -> Box | None:
    x, y, width, height = around([before, after])
    if vertical:
        start = before[1] + before[3]
        return (x, start, width, after[1] - start) if after[1] - start > 0.5 * width else None
    start = before[0] + before[2]
    return (start, y, after[0] - start, height) if after[0] - start > 0.1 * height else None
