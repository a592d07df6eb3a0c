"""A short book that arrived whole: its first page is catalogued, and the cases on the others wait at its desk."""

from pathlib import Path

from archive.access.page_text import Line
from home.demo import drawing
from home.demo.council import CUSTODY, Row

BOOK = "999-01-01OA-02"
# No record has this word. It is only on the first page.
ONLY_ON_THE_PAGE = "古井"
_CASES_PER_PAGE = 3
# Proposer, 案由 and 理由, in the few characters that can be drawn.
_CASES = [
    ("白小川", "請在白水山下加開水井二口。", f"山下{ONLY_ON_THE_PAGE}三月不出水。"),
    ("田大山", "請在中山小川上加木平台。", "雨天水大，人不通。"),
    ("石天一", "請在大田加開雨水池。", "五月水田不出水。"),
    ("白小川", "請在三台山口立石示人。", "山中天雨，人不出山。"),
    ("石天一", "請加開白石山下出水口。", "六月大雨，水不下山。"),
    ("田大山", "請在四平山上立木台。", "日出山上人不下五十。"),
    ("石天一", "請開通十二川上中下水口。", "川中石大，水不通。"),
    ("白小川", "請在天池加立石台一示水平。", "池水一月三上三下。"),
    ("田大山", "請在木山中加開小水池四口。", "山田在雨天不通水。"),
]


def pages() -> list[list[Line]]:
    texts = [
        (f"第{numeral}號　提案人：{proposer}", f"案由：{summary}", f"理由：{reason}", "決議：通過。")
        for numeral, (proposer, summary, reason) in zip("一二三四五六七八九", _CASES, strict=True)
    ]
    starts = range(0, len(texts), _CASES_PER_PAGE)
    return [drawing.columns([line for case in texts[n : n + _CASES_PER_PAGE] for line in case], 94) for n in starts]


def write(folder: Path) -> None:
    first, *rest = (drawing.printed(BOOK, number, lines) for number, lines in enumerate(pages(), 1))
    first.save(folder / f"{BOOK}.tif", save_all=True, append_images=rest, compression="group4")


def rows() -> list[Row]:
    place = {
        "類型": "議事錄",
        **CUSTODY,
        "屆別": "1",
        "大會別": "01OA",
        "冊(卷)號": "2",
        "首頁次頁碼": "1",
        "末頁次頁碼": "1",
        "時間起": "1982-05-17",
        "時間迄": "1982-05-17",
        "來源": "雲朵縣議會",
    }
    classes = {"類號": "05", "類名": "提案", "綱號": "02", "綱名": "議員提案"}
    return [
        {**place, **classes, "案號": str(number), "案由": summary, "議員": proposer}
        for number, (proposer, summary, _reason) in enumerate(_CASES[:_CASES_PER_PAGE], 1)
    ]
