"""Pictures for the demo. Characters are drawn from strokes, since a server may have no CJK font."""

import random

from PIL import Image, ImageDraw, ImageFont

PAGE_SIZE, FRAME_SIZE = (1654, 2339), (480, 360)
# Each stroke is a run of points on a grid of 10 by 10, two digits to a point.
STROKES = {
    "一": "0595",
    "二": "2282 0898",
    "三": "1181 2575 0999",
    "十": "0494 5059",
    "上": "4049 4484 0999",
    "下": "0191 4149 5376",
    "山": "5058 131888 8389",
    "川": "202609 5157 8089",
    "日": "29208089 2484 2888",
    "月": "0927208089 2383 2686 8968",
    "田": "19119199 1595 5158 1898",
    "中": "17128287 1686 5059",
    "水": "505938 03333608 8254 536698",
    "木": "0393 5059 533608 537698",
    "大": "0393 50543709 546799",
    "小": "505938 231607 738697",
    "人": "50533709 536799",
    "天": "1181 0494 51553809 557899",
    "出": "5059 21248481 16199996",
    "白": "5042 29228289 2585 2888",
    "雨": "0090 19139399 5059 2545 2747 6585 6787",
    "示": "2080 0393 535938 3508 7598",
    "文": "5051 0292 72664809 32466899",
    "本": "0292 5059 523507 527597 3777",
    "非": "3039 6069 0232 0434 0737 6292 6494 6797",
    "真": "1181 5052 27227277 2474 2575 0797 3819 6889",
    "品": "3430707434 0905454909 6965959969",
}
TITLE = "本文非真品"
_FILLER = "一二三十上下山川日月田中水木大小人天出白雨示"


def page(caption: str, number: int, *, seal: bool = False) -> Image.Image:
    """Vertical lines of characters that mean nothing, under a title that says so. Bitonal unless it has a red seal."""
    image = Image.new("RGB", PAGE_SIZE, "#f4ecd8") if seal else Image.new("1", PAGE_SIZE, "white")
    pen, chance = ImageDraw.Draw(image), random.Random(f"{caption}{number}")
    pen.rectangle((130, 230, 1524, 2130), outline="black", width=8)
    _column(pen, TITLE, 1350, 330, 110, "black")
    for left in range(1300, 150, -116):
        pen.line((left, 230, left, 2130), "black", 2)
        text = "".join(chance.choices(_FILLER, k=chance.choice([9, 16, 22, 22, 22])))
        _column(pen, text, left - 86, 290, 58, "black")
    pen.text((827, 150), f"FICTIONAL SAMPLE    {caption}", "black", ImageFont.load_default(52), anchor="mm")
    pen.text((827, 2220), f"- {number} -", "black", ImageFont.load_default(64), anchor="mm")
    if seal:
        pen.rectangle((1325, 1600, 1500, 2080), outline="#b3261e", width=10)
        _column(pen, "非真品", 1360, 1635, 105, "#b3261e")
    return image


def frame(second: int, speaker: int) -> Image.Image:
    """A chamber in which one of three figures stands, and a clock."""
    image = Image.new("RGB", FRAME_SIZE, "#17343f")
    pen = ImageDraw.Draw(image)
    for seat, colour in enumerate(("#c2a35e", "#d9775f", "#7fb59a")):
        middle, top = 100 + seat * 140, 110 + second % 2 * 3 if seat == speaker else 175
        pen.ellipse((middle - 22, top, middle + 22, top + 44), "#f0dcc0")
        pen.rounded_rectangle((middle - 38, top + 48, middle + 38, 300), 20, colour if seat == speaker else "#48626b")
    pen.rectangle((0, 260, *FRAME_SIZE), "#5b3a26")
    pen.text((240, 45), "FICTIONAL SAMPLE", "white", ImageFont.load_default(34), anchor="mm")
    pen.text((240, 290), f"00:{second // 60:02d}:{second % 60:02d}", "white", ImageFont.load_default(30), anchor="mm")
    return image


def _column(pen: ImageDraw.ImageDraw, text: str, left: int, top: int, size: int, ink: str) -> None:
    for row, character in enumerate(text):
        for stroke in STROKES[character].split():
            points = zip(stroke[::2], stroke[1::2], strict=True)
            line = [(left + int(x) * size / 9, top + (row * 1.4 + int(y) / 9) * size) for x, y in points]
            pen.line(line, ink, size // 11, joint="curve")
