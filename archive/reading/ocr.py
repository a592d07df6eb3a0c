"""From the image of a page to its lines in reading order. It needs the `ocr` extra, and no database."""

import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from archive.access.page_text import Box, Line
from archive.reading import direction, engine, layout
from archive.reading.engine import Grey

_MAX_SIDE = 4000
# Lines are looked for on a small copy, and on a larger one if they are thinner there than `_THINNEST` pixels.
_QUICK_SIDE, _FINE_SIDE, _THINNEST = 1120, 1760, 15
_SURE, _DOUBTFUL = 0.9, 0.6
_WIDE_MARKS = str.maketrans(",:;?!()", "，：；？！（）")
_BESIDE_HAN = re.compile(r"(?<=[\u3400-\u9fff])[,:;?!()]|[,:;?!()](?=[\u3400-\u9fff])")
# The numeral 〇 is read as whatever else is round.
_NUMERALS = "一二三四五六七八九"
_NOUGHTS = re.compile(f"(?<=[{_NUMERALS}])(?:[○◯□]+|[0Oo]+(?![0-9A-Za-z.]))|[○◯]+(?=[{_NUMERALS}])")


class PageReading(NamedTuple):
    lines: list[Line]
    confidence: float | None


def read_image(image: Image.Image, size: tuple[int, int] | None = None) -> PageReading:
    """A blank page or a photograph has no lines. Boxes are on the image as it would be at `size`."""
    grey = image.convert("L")
    grey.thumbnail((_MAX_SIDE, _MAX_SIDE))
    pixels = np.asarray(grey)
    if min(pixels.shape) < 16 or np.ptp(cv2.blur(pixels, (5, 5))) < 24 or not len(corners := _find_lines(pixels)):
        return PageReading([], None)
    sheet = _Sheet(pixels, corners, _skew(corners))
    if sheet.is_upside_down():
        sheet = _Sheet(pixels, corners, _skew(corners) + 180)
    read = sheet.read(sheet.boxes)
    if columns := direction.columns_read_across([line for line, _confidence in read]):
        read = sheet.read(columns)
    lines = [line for line, _confidence in read]
    if layout.is_vertical(lines):
        lines = list(map(direction.from_the_right, lines))
    ordered = [sheet.on_the_page(line, size or image.size) for line in layout.in_reading_order(lines, sheet.rules)]
    count = sum(len(line.text) for line in lines)
    return PageReading(ordered, sum(len(line.text) * sure for line, sure in read) / count if count else None)


def _sides(corners: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.linalg.norm(corners[:, [1, 3]] - corners[:, :1], axis=2)


def _find_lines(pixels: Grey) -> NDArray[np.float32]:
    corners = engine.find_lines(pixels, _QUICK_SIDE)
    scale = _QUICK_SIDE / (pixels.size * 2**0.5) ** 0.5
    if len(corners) > 5 and np.median(_sides(corners).min(axis=1)) * scale < _THINNEST:
        return engine.find_lines(pixels, _FINE_SIDE)
    return corners


def _skew(corners: NDArray[np.float32]) -> float:
    """In degrees: the median slope of the longer lines."""
    sides = _sides(corners)
    along = corners[np.arange(len(corners)), np.where(sides[:, 0] > sides[:, 1], 1, 3)] - corners[:, 0]
    slopes = (np.degrees(np.arctan2(along[:, 1], along[:, 0])) + 45) % 90 - 45
    return float(np.median(slopes[sides.max(axis=1) >= 0.5 * np.percentile(sides.max(axis=1), 90)]))


class _Sheet:
    """The page turned straight, with its ruled lines taken out and its lines of text cut where they crossed one."""

    def __init__(self, pixels: Grey, corners: NDArray[np.float32], degrees: float) -> None:
        height, width = pixels.shape
        self.size = (width, height)
        turn = cv2.getRotationMatrix2D((0, 0), degrees, 1)
        edges = np.array([[0, 0], [width, 0], [0, height], [width, height]]) @ turn[:, :2].T
        turn[:, 2] = -edges.min(axis=0)
        self.back = cv2.invertAffineTransform(turn)
        paper = float(np.median(pixels[::8, ::8]))
        extent = np.ptp(edges, axis=0).round().astype(int).tolist()
        self.pixels = cv2.warpAffine(pixels, turn, extent, borderValue=(paper,))
        self.thickness = float(np.median(_sides(corners).min(axis=1)))
        self.rules = list(self._take_out_rules(paper))
        straight = [_bounds(points @ turn[:, :2].T + turn[:, 2]) for points in corners]
        self.boxes = [part for box in straight for part in self._cut(box)]
        self.vertical = sum(height - width for _x, _y, width, height in self.boxes) > 0
        self._readings: dict[Box, engine.Reading] = {}

    def _take_out_rules(self, paper: float) -> Iterator[Box]:
        ink = (self.pixels < 0.75 * paper).astype(np.uint8)
        length = max(3, round(3.5 * self.thickness)) | 1
        for shape in ((1, length), (length, 1)):
            # Thickened first, since a scanned rule wavers.
            wide = cv2.dilate(ink, np.ones((3, 1) if shape[0] == 1 else (1, 3), np.uint8))
            long = cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
            for outline in cv2.findContours(long, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
                x, y, width, height = cv2.boundingRect(outline)
                found = long[y : y + height, x : x + width] > 0
                if found.sum() < 0.3 * self.thickness * max(width, height):
                    self.pixels[y : y + height, x : x + width][found] = paper
                    yield x, y, width, height

    def _cut(self, box: Box) -> list[Box]:
        along = int(box[3] > box[2])
        across, margin = 1 - along, 0.6 * min(box[2:])
        start, end, middle = box[along], box[along] + box[along + 2], box[across] + box[across + 2] / 2
        cuts = sorted(
            place
            for rule in self.rules
            if rule[across + 2] > rule[along + 2]
            and rule[across] < middle < rule[across] + rule[across + 2]
            and start + margin < (place := rule[along] + rule[along + 2] // 2) < end - margin
        )
        spans = [(low, high - low) for low, high in pairwise([start, *cuts, end]) if high - low > margin]
        return [(box[0], low, box[2], size) if along else (low, box[1], size, box[3]) for low, size in spans]

    def _is_column(self, box: Box) -> bool:
        return box[3] > (1.3 if self.vertical else 1.8) * box[2]

    def _strip(self, box: Box) -> Grey:
        x, y, width, height = box
        strip = cv2.getRectSubPix(self.pixels, (width, height), (x + (width - 1) / 2, y + (height - 1) / 2))
        return np.ascontiguousarray(np.rot90(strip) if self._is_column(box) else strip, np.uint8)

    def _reading(self, box: Box) -> engine.Reading:
        if box not in self._readings:
            self._readings[box] = engine.read_line(self._strip(box))
        return self._readings[box]

    def is_upside_down(self) -> bool:
        longest = sorted(self.boxes, key=lambda box: -max(box[2:]) / min(box[2:]))[:3]
        upright = sum(self._reading(box).confidence for box in longest)
        if upright >= 0.97 * len(longest):
            return False
        turned = [engine.read_line(np.ascontiguousarray(np.rot90(self._strip(box), 2))) for box in longest]
        return sum(reading.confidence for reading in turned) > upright + 0.02 * len(longest)

    def read(self, boxes: list[Box]) -> list[tuple[Line, float]]:
        """Leaves out what is more likely a speck or part of a picture."""
        readings = [(box, self._reading(box)) for box in boxes]
        return [
            (_line(box, reading, self._is_column(box)), reading.confidence)
            for box, reading in readings
            if reading.text.strip() and reading.confidence >= (_DOUBTFUL if len(reading.text) > 2 else _SURE)
        ]

    def on_the_page(self, line: Line, size: tuple[int, int]) -> Line:
        scale, boxes = size[0] / self.size[0], []
        for x, y, width, height in line.boxes:
            corners = np.array([[x, y], [x + width, y], [x, y + height], [x + width, y + height]])
            boxes.append(_bounds(np.clip((corners @ self.back[:, :2].T + self.back[:, 2]) * scale, 0, size)))
        return line._replace(boxes=tuple(boxes))


def _bounds(points: NDArray[np.floating]) -> Box:
    (left, top), (right, bottom) = points.min(axis=0).round().tolist(), points.max(axis=0).round().tolist()
    return int(left), int(top), max(1, int(right - left)), max(1, int(bottom - top))


def _line(box: Box, reading: engine.Reading, vertical: bool) -> Line:
    """A character reaches halfway to its neighbours, but no further than a character is wide."""
    x, y, width, height = box
    length, thickness = (height, width) if vertical else (width, height)
    kept = slice(len(reading.text) - len(reading.text.lstrip()), len(reading.text.rstrip()))
    centres = [place * length for place in reading.places[kept]]
    pitch = median([b - a for a, b in pairwise(centres)] or [thickness])
    reach = 0.55 * min(thickness, max(pitch, 0.75 * thickness))
    borders = [0, *((a + b) / 2 for a, b in pairwise(centres)), length]
    boxes = []
    for centre, (low, high) in zip(centres, pairwise(borders), strict=True):
        start, end = round(max(low, centre - reach)), round(min(high, centre + reach))
        size = max(1, end - start)
        boxes.append((x, y + start, width, size) if vertical else (x + start, y, size, height))
    text = _BESIDE_HAN.sub(lambda mark: mark[0].translate(_WIDE_MARKS), reading.text[kept])
    return Line(_NOUGHTS.sub(lambda found: "〇" * len(found[0]), text), tuple(boxes), vertical)
