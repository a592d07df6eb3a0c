"""雲朵縣 and its council. Every person, place and agency here is invented."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

Row = dict[str, str]

FONDS_CODE, FONDS_NAME = "999", "雲朵縣議會（虛構）"
FIRST_YEARS = {1: 1982, 2: 1986, 3: 1990}
SPEAKERS = {1: "陳映虹", 2: "陳映虹", 3: "高遠嵐"}
MEMBERS = {
    1: ["林望晴", "黃聽雨", "溫若霞", "吳踏雪", "高遠嵐", "許乘風", "張知露", "李啟曦", "王觀星", "周秋霽"],
    2: ["林望晴", "黃聽雨", "溫若霞", "高遠嵐", "李啟曦", "周秋霽", "游青峰", "鄭挽月", "蔡迎曙", "伊娜‧霧嵐"],
    3: ["林望晴", "溫若霞", "游青峰", "鄭挽月", "蔡迎曙", "伊娜‧霧嵐", "歐陽初霽", "何采霓", "謝凌霄", "葉含煙"],
}
# Spellings that a name sometimes takes: variant characters, and one misprint.
OTHER_SPELLINGS = {"黃聽雨": "黄聽雨", "溫若霞": "温若霞", "李啟曦": "李啓曦", "游青峰": "游青峯", "周秋霽": "周秋齊"}
GOVERNMENT = "雲朵縣政府"
TOWNS = ["朝霞鎮", "細雨鄉", "彩虹鄉", "晴嵐鄉", "白露鄉", "星河鎮", "霧光鄉"]
VILLAGES = ["曉月", "清風", "流螢", "浮雲", "遠雷", "微雨", "落霞", "晨光", "飛絮", "凝露"]
CUSTODY: Row = {
    "全宗號": FONDS_CODE,
    "全宗名": FONDS_NAME,
    "語文": "中文",
    "典藏地": "雲朵縣議會圖書室",
    "取得方式": "承襲",
    "入藏時間": "2001-03-00",
    "版本": "原件",
    "保存狀況": "良好",
}


class Meeting(NamedTuple):
    term: int
    session: str
    opened: datetime.date
    sittings: tuple[str, ...]
    cases_per_sitting: int

    def day(self, sitting: str) -> datetime.date:
        return self.opened + datetime.timedelta(days=int(sitting or 0))


def meetings() -> Iterator[Meeting]:
    """Like real ones, the extraordinary sessions do not say in which sitting a case was heard."""
    for term, year in FIRST_YEARS.items():
        yield Meeting(term, "01OA", datetime.date(year, 5, 17), ("01", "02", "03"), 11)
        yield Meeting(term, "02OA", datetime.date(year + 1, 11, 7), ("01", "02", "03"), 9)
        yield Meeting(term, "01EA", datetime.date(year + 3, 8, 12), ("",), 14)
