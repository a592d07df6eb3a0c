"""Sets fictional text as a reader would give it: lines with a box for each character."""

import math

from archive.access.page_text import Line

SIZE, LEADING = 40, 64
MARKS = "，。、：；「」（）"


def line(text, row, column=0, *, vertical=False, marks=True, skew=0.0):
    """At that row and column of a grid. Spaces, and marks if they are dropped, leave their room empty."""
    cos, sin, kept = math.cos(math.radians(skew)), math.sin(math.radians(skew)), []
    for index, character in enumerate(text):
        if not character.isspace() and (marks or character not in MARKS):
            along, across = 300 + (column + index) * SIZE, 300 + row * LEADING
            x, y = (4000 - across, along) if vertical else (along, across)
            kept.append((character, (round(x * cos - y * sin), round(x * sin + y * cos), SIZE, SIZE)))
    return Line("".join(character for character, _box in kept), tuple(box for _character, box in kept), vertical)


def wrapped(paragraphs, width=20, hang=2):
    rows = []
    for paragraph in paragraphs:
        rows.append(paragraph[:width])
        rows += [" " * hang + paragraph[at : at + width - hang] for at in range(width, len(paragraph), width - hang)]
    return rows


def set_pages(paragraphs, *, width=20, hang=2, rows=12, tiers=1, head="", **style):
    """By page number. With `head`, each page has that running head and a page number."""
    text, pages = wrapped(paragraphs, width, hang), {}
    for number, start in enumerate(range(0, len(text), rows * tiers), 1):
        body = enumerate(text[start : start + rows * tiers])
        lines = [line(words, at % rows, at // rows * (width + 2), **style) for at, words in body]
        if head:
            lines = [
                line(head, -2, 3, **style),
                *lines,
                line("〇一二三四五六七八九"[number % 10], rows + 1, 9, **style),
            ]
        pages[number] = [found for found in lines if found.text]
    return pages


def set_table(titles, widths, cases, *, centred=False, padding=0.0, rows=99, repeat_header=True, **style):
    """Rows run over a page after `rows` lines. Lines come across the page, the least helpful order."""
    lefts = [sum(widths[:index]) + 1.2 * index for index in range(len(widths))]
    pieces, top = [], 0
    for case in cases:
        cells = [wrapped([cell], width, 0) for cell, width in zip(case, widths, strict=True)]
        height = max(map(len, cells))
        for cell, left in zip(cells, lefts, strict=True):
            drop = (height - len(cell)) / 2 if centred else 0
            pieces += [(top + drop + at, left, words) for at, words in enumerate(cell) if words]
        top += height + padding
    pages = {}
    for row, left, words in sorted(pieces):
        number = int(row // rows) + 1
        if number not in pages:
            header = zip(titles, lefts, widths, strict=True) if repeat_header or number == 1 else ()
            pages[number] = [line(title, -1.5, at + (width - len(title)) / 2, **style) for title, at, width in header]
        pages[number].append(line(words, row % rows, left, **style))
    return {number: [found for found in lines if found.text] for number, lines in pages.items()}
