"""The geometry of a bar chart by year. Lengths along it are percentages, so it fits any width."""

from collections.abc import Mapping
from typing import NamedTuple

HEIGHT, TOP = 120, 18
MOST_LABELS = 8
MOST_YEARS = 100


class Bar(NamedTuple):
    """Coordinates are text, which no locale will reformat."""

    year: int
    records: int
    x: str
    middle: str
    width: str
    y: str
    height: str
    labelled: bool
    tallest: bool


def year_bars(counts: Mapping[int, int]) -> list[Bar]:
    """Years without records keep their place, unless a stray date would squeeze the rest out of sight."""
    if not counts:
        return []
    span = range(min(counts), max(counts) + 1)
    years = list(span) if len(span) <= MOST_YEARS else sorted(counts)
    slot, peak = 100 / max(len(years), MOST_LABELS), max(counts, key=lambda year: counts[year])
    every = -(-len(years) // MOST_LABELS)
    bars = []
    for index, year in enumerate(years):
        count = counts.get(year, 0)
        height = max(round(HEIGHT * count / counts[peak]), 2) if count else 0
        left, middle = f"{slot * (index + 0.15):.2f}%", f"{slot * (index + 0.5):.2f}%"
        size = (f"{slot * 0.7:.2f}%", str(TOP + HEIGHT - height), str(height))
        bars.append(Bar(year, count, left, middle, *size, index % every == every // 2, year == peak))
    return bars
