"""The words that introduce the parts of a case, in entries and as the titles of a table's columns."""

import re
from enum import Enum, auto
from typing import NamedTuple

from codetables.notation.folding_simplified import traditional_readings


class Part(Enum):
    NUMBER = auto()
    CATEGORY = auto()
    MEMBER = auto()
    COSIGNER = auto()
    AGENCY = auto()
    PETITIONER = auto()
    DOCUMENT = auto()
    SUMMARY = auto()
    # What follows a case's number with no label. It is the 案由 of a case that has no other.
    TITLE = auto()
    SPEAKER = auto()
    BODY = auto()
    DECISION = auto()
    DATE = auto()
    CHAIR = auto()
    SITTING = auto()


_WORDS = {
    Part.NUMBER: "編號 案號 號次 序號 項次 案次 提案編號 議案編號 提案號次 提案案號",
    Part.CATEGORY: "類別 類號 案別 議案類別 提案類別",
    Part.MEMBER: "提案人 提案者 提案議員 提議人 動議人 臨時動議人 原提案人 質詢人 質詢議員 介紹人 介紹議員 建議人",
    Part.COSIGNER: "連署人 連署者 連署議員 聯署人 附署人 副署人 附議人 附議議員 共同提案人",
    Part.AGENCY: "來文機關 來文單位 提案機關 提案單位 送審機關 提議機關 報告機關 報告單位 發文機關",
    Part.PETITIONER: "請願人 陳情人 請願者",
    Part.DOCUMENT: "文號 來文字號 來文文號 發文字號 發文文號 府函文號 來文日期字號 來文日期及字號",
    Part.SUMMARY: "案由 主旨 事由 案名 提案案由 議案案由 請願事由 請願要旨 質詢事項 提案內容 案由摘要 議案名稱",
    Part.SPEAKER: "發言議員",
    Part.BODY: "說明 理由 辦法 說明人員 答復 答覆 附件 備註 附註 正本 副本 審查意見 審查結果 審查會意見 小組意見 "
    "小組審查意見 委員會審查意見 初審意見 執行情形 辦理情形 處理情形 附帶決議 修正事項 承辦單位 主辦單位",
    Part.DECISION: "決議 議決 決定 大會決議 大會議決 議決情形 決議情形 審議結果 議決結果",
    Part.DATE: "日期 時間 開會日期 開會時間 會議日期 會議時間 發文日期 提案日期 決議日期 議決日期",
    Part.CHAIR: "主席 會議主席 主持人",
    Part.SITTING: "地點 開會地點 會議地點 出席 出席者 出席議員 出席人員 列席 列席者 列席人員 請假 缺席 記錄 紀錄 散會",
}
PARTS = {word: part for part, words in _WORDS.items() for word in words.split()}
# What stands at the head of a case, before or just after its 案由.
HEAD = frozenset({Part.NUMBER, Part.CATEGORY, Part.MEMBER, Part.COSIGNER, Part.AGENCY, Part.PETITIONER, Part.DOCUMENT})
COLONS = "：:︰︓﹕∶"
# What a reader makes of dirt, or of half a colon.
SPECKS = ".．·‧•'`"
NUMERAL = "[0-9０-９〇○零一二三四五六七八九十百廿卅]"
# A reader often takes 〇 for one of these, and 一 for a dash.
READ_NUMERAL = f"(?:{NUMERAL}|[OoＯ□口—－])"

_LONGEST = max(map(len, PARTS))
_CHARACTERS = frozenset("".join(PARTS))
_OFTEN_MISREAD = ("提案人", "連署人", "案由", "決議", "審查意見")
_OWN_NUMBER = re.compile(rf"[(（]?{NUMERAL}{{1,3}}[)）]?(?=[{COLONS}])")


class Label(NamedTuple):
    """`end` is where its value starts."""

    part: Part
    start: int
    end: int
    has_colon: bool


def label_at(text: str, start: int = 0) -> Label | None:
    ahead = "".join(map(_traditional, text[start : start + _LONGEST]))
    for length in range(len(ahead), 1, -1):
        if part := PARTS.get(ahead[:length]):
            end = start + length
            if part is Part.SUMMARY and (number := _OWN_NUMBER.match(text, end)):
                end = number.end()
            return _with_colon(part, text, start, end)
    return None


def misread(text: str, start: int = 0) -> Label | None:
    """One of the commonest labels with a wrong character. Only the layout can say that it is a label at all."""
    for word in _OFTEN_MISREAD:
        read = text[start : start + len(word)]
        if len(read) == len(word) and sum(a != _traditional(b) for a, b in zip(word, read, strict=True)) == 1:
            return _with_colon(PARTS[word], text, start, start + len(word))
    return None


def _with_colon(part: Part, text: str, start: int, end: int) -> Label:
    marks = len(text) - end - len(text[end:].lstrip(COLONS + SPECKS + "；;"))
    return Label(part, start, end + marks, marks > 0)


def _traditional(character: str) -> str:
    if character in _CHARACTERS:
        return character
    return min(traditional_readings(character) & _CHARACTERS, default=character)
