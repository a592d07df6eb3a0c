"""Finds what is likely a private person's name, telephone number or address. A person decides whether it is."""

import re
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

from codetables.notation.text import split_names

_SURNAMES = (
    "陳林黃黄張李王吳劉蔡楊許鄭謝郭洪曾邱廖賴周徐蘇葉莊呂江何蕭羅高潘簡朱鍾彭游詹胡施沈余盧梁趙顏柯翁魏孫戴范方宋"
    "鄧杜傅侯曹薛丁卓阮馬董溫温唐藍石蔣古紀姚連馮歐程湯田康姜白汪鄒尤巫鐘黎涂龔嚴韓袁金童陸夏柳邵錢伍倪于譚駱熊"
)
_NAME = rf"[{_SURNAMES}](?!情|述)[一-鿿]{{1,2}}?"
_AFTER_NAME = "君|先生|女士|小姐"
_NAMED = re.compile(
    rf"(?:請願|陳情)人[:：\s]*({_NAME})(?={_AFTER_NAME}|陳情|請願|[等為因住稱請]|[^一-鿿]|$)"
    rf"|[縣市鎮鄉里村]民({_NAME})(?={_AFTER_NAME}|陳情|請願|等.{{0,5}}(?:陳情|請願))"
    rf"|({_NAME})(?:{_AFTER_NAME})(?:等.{{0,5}})?(?:陳情|請願)"
)
# 王小明君等三人 is 王小明 in the 案由.
_TRAILING = re.compile(rf"(?<=..)(?:{_AFTER_NAME})?(?:\s*等.*|\s*[(（].*)?$")
_ANY_NAME = re.compile(rf"{_NAME}(?:{_AFTER_NAME})|(?:請願|陳情)人")
_NOT_A_PERSON = re.compile("(?:會|公司|所|局|處|府|社|廠|校|宮|寺|廟|團|隊|民|戶|代表)$")
# 文號 of the years 90 to 99 look like mobile numbers, and land numbers like short ones.
_PHONE = re.compile(
    r"(?<![\dA-Za-z第字段\-－])(?:[0０][9９]\d\d[\-－ ]?\d{3}[\-－ ]?\d{3}"
    r"|(?:[(（][0０]\d{1,2}[)）] ?|[0０][2-8２-８]\d?[\-－])\d{3,4}[\-－ ]?\d{4})(?![\d\-－]|\s*(?:號|地號|元))"
    r"|(?<=電話|手機|傳真)(?:號碼)?[:：為\s]*([(（]?\d[\d()（）\-－]{4,14}\d)"
)
_NUMBER = r"[\d〇○一二三四五六七八九十百]{1,5}"
_ADDRESS = re.compile(
    rf"(?:(?![縣市區鄉鎮里村住居於在址])[一-鿿]){{1,4}}(?:路|街|大道|[村里](?:{_NUMBER}鄰)?)"
    rf"(?:{_NUMBER}[段巷弄]){{0,3}}{_NUMBER}(?:[之\-－]{_NUMBER})?號(?:{_NUMBER}樓)?"
)
_BESIDE = 20
# Each of these is quick to look for, and most text has none.
_HAS_NAMES, _HAS_NUMBER = re.compile(f"請願|陳情|{_AFTER_NAME}"), re.compile(r"\d\d\d[\-－ ]?\d\d\d")


class Datum(StrEnum):
    NAME = "name"
    PHONE = "phone"
    ADDRESS = "address"


class Finding(NamedTuple):
    kind: Datum
    start: int
    end: int


def petitioner_names(petitioners: str) -> list[str]:
    """Each 請願人 without the words that follow a name."""
    return [_TRAILING.sub("", name, count=1) for name in split_names(petitioners)]


def personal_data_in(text: str, petitioners: Iterable[str] = ()) -> Iterator[Finding]:
    """`petitioners` are the names in the record's 請願人. An address counts only beside a name."""
    people = [name for name in petitioners if len(name) > 1 and not _NOT_A_PERSON.search(name)]
    names = [found.span() for name in people for found in re.finditer(re.escape(name), text)]
    mentions = []
    if _HAS_NAMES.search(text):
        names += [found.span(found.lastindex or 0) for found in _NAMED.finditer(text)]
        mentions = [found.span() for found in _ANY_NAME.finditer(text)]
    yield from (Finding(Datum.NAME, *span) for span in names)
    for found in _PHONE.finditer(text) if _HAS_NUMBER.search(text) else ():
        yield Finding(Datum.PHONE, *found.span(found.lastindex or 0))
    for start, end in names + mentions:
        near = (
            _ADDRESS.finditer(text, max(0, start - 3 * _BESIDE), start),
            _ADDRESS.finditer(text, end, end + 3 * _BESIDE),
        )
        for found in (*near[0], *near[1]):
            if found.start() <= end + _BESIDE and start <= found.end() + _BESIDE:
                yield Finding(Datum.ADDRESS, *found.span())
