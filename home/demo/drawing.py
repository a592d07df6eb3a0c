"""Pictures for the demo. Characters are drawn from strokes, since a server may have no CJK font."""

import random

from PIL import Image, ImageDraw, ImageFont

from archive.access.page_text import Box, Line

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
    "四": "09019199 0898 313516 61657686",
    "五": "1181 4139 147479 0999",
    "六": "4052 0393 3509 6599",
    "七": "0593 3038499997",
    "八": "323609 51616699",
    "九": "036368799997 303519",
    "口": "1912828919",
    "井": "1383 0696 303619 6069",
    "古": "0292 5055 1915858919",
    "石": "0191 413407 3935858939",
    "立": "4052 1282 2437 7468 0999",
    "平": "1181 2334 7364 0696 5159",
    "台": "401484 6295 2926868929",
    "不": "0191 513406 5359 6496",
    "在": "0292 403306 2429 4585 6369 3999",
    "由": "19129299 1595 5058 1898",
    "力": "02928869 40453709",
    "也": "05838666 5056 212999 9997",
    "王": "1181 1585 0999 5159",
    "里": "1510808515 1383 5059 1787 0999",
    "言": "4051 0292 2484 2686 2927878929",
    "龶": "1282 2575 0999 5059",
    "羊": "2032 8062 1383 2676 0999 5359",
    "我": "4011 0393 313919 0755 60667999 8549 7182",
    "扌": "0393 505929 0795",
    "氵": "2082 0365 1986",
    "夬": "227275 0595 40453709 4599",
    "疋": "0090 5058 5484 2309 2599",
    "宀": "5054 09049499",
    "女": "0393 402699 735709",
    "門": "0900303303 0232 9363609099 6292",
    "开": "1181 0595 313619 6169",
    "竹": "2006 1343 2439 7056 6393 7489",
    "弟": "1080831316969878 4049 4609",
    "丂": "0090 30248489 59",
    "虎": "4042 4181 0917129284 2574 434575 473829 576999",
    "辶": "0011 031317 0917 1748 4899",
    "甬": "107052 3152 19139399 1595 1797 5359",
    "咼": "24207074 444272 09049499 3836666838",
    "：": "4252 4757",
    "，": "5465 6547",
    "。": "4353645546353443",
    "　": "",
}
# Each part is followed by two points: the corners of the room that it takes.
COMPOUNDS = {
    "加": "力0059 口5198",
    "池": "氵0029 也3099",
    "理": "王0138 里4099",
    "決": "氵0029 夬3099",
    "請": "言0039 龶4094 月4499",
    "議": "言0039 羊4094 我4499",
    "提": "扌0039 日4093 疋4599",
    "案": "宀0092 女1285 木0599",
    "開": "門0099 开2479",
    "第": "竹0092 弟0399",
    "號": "口0033 丂0539 虎4099",
    "通": "辶0099 甬3097",
    "過": "辶0099 咼3097",
}
_SIZE = 58
TITLE = "本文非真品"
_FILLER = "一二三十上下山川日月田中水木大小人天出白雨示"


def filler(caption: str, number: int) -> list[Line]:
    chance = random.Random(f"{caption}{number}")
    return columns(["".join(chance.choices(_FILLER, k=chance.choice([9, 16, 22, 22, 22]))) for _ in range(10)], 116)


def columns(texts: list[str], pitch: int) -> list[Line]:
    def box(column: int, row: int) -> Box:
        return 1300 - pitch * column - (pitch + _SIZE) // 2, round(290 + row * 1.4 * _SIZE), _SIZE, _SIZE

    return [Line(text, tuple(box(n, row) for row in range(len(text))), True) for n, text in enumerate(texts)]


def page(caption: str, number: int, *, seal: bool = False) -> Image.Image:
    """Vertical lines of characters that mean nothing."""
    return printed(caption, number, filler(caption, number), seal=seal)


def printed(caption: str, number: int, lines: list[Line], *, seal: bool = False) -> Image.Image:
    """The lines, under a title that says that they are not real. Bitonal unless it has a red seal."""
    image = Image.new("RGB", PAGE_SIZE, "#f4ecd8") if seal else Image.new("1", PAGE_SIZE, "white")
    pen = ImageDraw.Draw(image)
    pen.rectangle((130, 230, 1524, 2130), outline="black", width=8)
    pen.line((1310, 230, 1310, 2130), "black", 2)
    _column(pen, TITLE, 1350, 330, 110, "black")
    for line in lines:
        _column(pen, line.text, *line.boxes[0][:3], "black")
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
        for stroke in _strokes(character, left, top + row * 1.4 * size, size, size):
            pen.line(stroke, ink, size // (16 if character in COMPOUNDS else 12), joint="curve")


def _strokes(character: str, left: float, top: float, width: float, height: float) -> list[list[tuple[float, float]]]:
    def points(digits: str) -> list[tuple[float, float]]:
        pairs = zip(digits[::2], digits[1::2], strict=True)
        return [(left + int(x) * width / 9, top + int(y) * height / 9) for x, y in pairs]

    if character not in COMPOUNDS:
        return list(map(points, STROKES[character].split()))
    strokes = []
    for part in COMPOUNDS[character].split():
        (x, y), (right, bottom) = points(part[1:])
        strokes += _strokes(part[0], x, y, right - x, bottom - y)
    return strokes
