"""RapidOCR's two models, run on one thread: one finds lines, and the other reads a line.

They are loaded from its wheel by name, so nothing is ever downloaded.
"""

import functools
from importlib import metadata, resources
from typing import NamedTuple

import cv2
import numpy as np
import onnxruntime
from numpy.typing import NDArray
from rapidocr.ch_ppocr_det.utils import DBPostProcess

Grey = NDArray[np.uint8]
_HEIGHT = 48
# The recogniser's time goes with a line's width, and it reads slightly narrowed characters just as well.
_NARROWED = 0.85
# A long line is no harder to read, but its attention takes memory by the square.
_MAX_WIDTH = 4000
# How much likelier than any character of Big5 another must be. The model knows simplified and Japanese forms too.
_FOREIGN_ODDS = 200


class Reading(NamedTuple):
    """`places` are the characters' centres, as fractions of the line's length."""

    text: str
    places: list[float]
    confidence: float


def name() -> str:
    return f"RapidOCR {metadata.version('rapidocr')}"


@functools.cache
def _model(part: str) -> onnxruntime.InferenceSession:
    cv2.setNumThreads(1)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern, options.log_severity_level = False, 3
    path = resources.files("rapidocr") / "models" / f"PP-OCRv6_{part}_small.onnx"
    return onnxruntime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"])


def _run(part: str, image: Grey, width: int, height: int) -> NDArray[np.float32]:
    way = cv2.INTER_AREA if height < image.shape[0] else cv2.INTER_CUBIC
    scaled = cv2.resize(image, (width, height), interpolation=way).astype(np.float32) / 127.5 - 1
    model = _model(part)
    return model.run(None, {model.get_inputs()[0].name: np.stack([scaled] * 3)[None]})[0]


def find_lines(image: Grey, side: int) -> NDArray[np.float32]:
    """The four corners of each line, found on a copy of about the area of a page whose longer side is `side`."""
    scale = min(2, side / (image.size * 2**0.5) ** 0.5)
    height, width = (max(32, round(length * scale / 32) * 32) for length in image.shape)
    outlines = DBPostProcess(thresh=0.3, box_thresh=0.5, max_candidates=3000, unclip_ratio=1.6, use_dilation=True)
    corners, _scores = outlines(_run("det", image, width, height), image.shape)
    return np.array(corners, np.float32).reshape(-1, 4, 2)


@functools.cache
def _alphabet() -> tuple[list[str], NDArray[np.float32]]:
    characters = ["", *_model("rec").get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    weights = [1 if not text or text.encode("cp950", "ignore") else 1 / _FOREIGN_ODDS for text in characters]
    return characters, np.array(weights, np.float32)


def read_line(strip: Grey) -> Reading:
    """`strip` runs from left to right. A column is given lying on its side."""
    width = min(_MAX_WIDTH, max(_HEIGHT // 2, round(strip.shape[1] * _HEIGHT / strip.shape[0] * _NARROWED / 8) * 8))
    odds = _run("rec", strip, width, _HEIGHT)[0]
    characters, weights = _alphabet()
    best = odds.argmax(axis=1)
    text, places, scores = "", [], []
    # Each run of equal steps is one character, and the first of the alphabet stands for none.
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    for start, end in zip(starts, [*starts[1:], len(best)], strict=True):
        if best[start]:
            step = odds[start:end].max(axis=0)
            text += characters[1 + int((step * weights)[1:].argmax())][:1]
            places.append(float(start + end) / 2 / len(best))
            scores.append(float(step[best[start]]))
    return Reading(text, places, sum(scores) / len(scores) if scores else 0)
