"""The code tables and classes of the standards."""

from collections.abc import Iterator
from functools import cache

from codetables.models import FIXED_TABLES, Classification, Code, Scheme, ShippedItem, Table
from codetables.notation.meetings import (
    FOUNDING_SESSION,
    session_name,
    session_order,
    sitting_name,
    term_name,
)
from codetables.notation.numerals import chinese_numeral
from codetables.notation.text import match_key, split_semicolons

PROVINCIAL_CASE_SCHEME = "臺灣省議會公報議事錄分類表"
PROVINCIAL_FILE_SCHEME = "臺灣省議會檔案分類表"

# Each row is "code name", or a name alone; other spellings follow a slash.
_LISTS = {
    Table.RECORD_TYPE: "0 公報,1 議事錄,2 錄影帶,3 檔案",
    Table.INTERPELLATION: "T0 總質詢/T,D1 民政質詢,D2 財政質詢,D3 建設質詢,D4 農林質詢,D5 教育質詢,D6 交通質詢",
    Table.SECRECY: "ordinary 普通,restricted 密件/密,confidential 機密,secret 極機密,top_secret 絕對機密",
    Table.RESTRICTION: "open 開放,no_print 限印,readers 限閱,closed 不開放",
    Table.PAPER_CONDITION: "良好,輕度破損,嚴重破損,其他/其它",
    Table.TAPE_CONDITION: "良好,有雜訊,無法製作,其他/其它",
    Table.FILE_FORMAT: "TIFF檔/TIFF/TIF,JPG檔/JPG/JPEG",
    Table.VIDEO_FORMAT: "MPEG2檔/MPEG2/MPEG-2,WMV檔/WMV",
    Table.SOURCE: "臺灣省參議會,臺灣省臨時省議會,臺灣省議會",
    Table.ACQUISITION: "承襲,舊藏,移轉,購置,捐贈,轉製,寄存,其他/其它",
    Table.LANGUAGE: "中文,台語,英文,日文,其他/其它",
    Table.EDITION: "原件,影本,複本,其他/其它",
}
_NUMBERED = {
    Table.TERM: [f"{n:02d}" for n in range(1, 11)],
    Table.SESSION: [
        FOUNDING_SESSION,
        *(f"{n:02d}OA" for n in range(1, 12)),
        *(f"{n:02d}EA" for n in range(1, 26)),
    ],
    Table.SITTING: [f"{n:02d}" for n in range(66)],
    Table.VOLUME: [f"{n:02d}" for n in range(1, 91)],
    Table.ISSUE: [f"{n:02d}" for n in range(1, 46)],
    Table.REEL: [str(n) for n in range(1, 10)],
}
# The codes of the 總務 classes are those in the 館藏號 of the standard's two examples.
_CLASSES = [
    (PROVINCIAL_CASE_SCHEME, "5 提案/4 決議案辦理情形/2 議員報告案"),
    (PROVINCIAL_FILE_SCHEME, "0 總務/1 總綱/8 會議/01 本會大會"),
    (PROVINCIAL_FILE_SCHEME, "0 總務/1 總綱/8 會議/05 參加各機關會議"),
]


def first_time(key: str) -> bool:
    """True once per key: what setup installs is staff's to change from then on."""
    return ShippedItem.objects.get_or_create(key=key)[1]


def numbered_code(table: str, code: str) -> Code:
    """An unsaved row for one of the open-ended lists."""
    if table == Table.SESSION:
        return Code(table=table, code=code, name=session_name(code), sort_order=int(session_order(code)))
    if table == Table.TERM:
        name = term_name(code)
    elif table == Table.SITTING:
        name = sitting_name(code)
    else:
        name = f"第{chinese_numeral(int(code))}{'期' if table == Table.ISSUE else '卷'}"
    return Code(table=table, code=code, name=name, sort_order=int(code))


def join_list(table: str, code: str) -> Code | None:
    """Adds a number to its open-ended list. Returns the row if it is new."""
    row = numbered_code(table, code)
    rows = Code.objects.filter(table=table)
    if rows.filter(code=code).exists() or rows.filter(name=row.name).exists():
        return None
    row.save()
    return row


def install_code_tables() -> None:
    for code in _shipped_codes():
        fresh = first_time(f"code:{code.table}:{code.code or code.name}")
        if fresh and not Code.objects.filter(table=code.table, name=code.name).exists():
            code.save()
    for scheme_name, path in _CLASSES:
        if first_time(f"class:{path}"):
            scheme, parent = Scheme.objects.get_or_create(name=scheme_name)[0], None
            for step in path.split("/"):
                number, name = step.split()
                parent = Classification.objects.get_or_create(scheme=scheme, parent=parent, code=number, name=name)[0]


def _shipped_codes() -> Iterator[Code]:
    for table, rows in _LISTS.items():
        for order, row in enumerate(rows.split(",")):
            code, _space, spellings = row.rpartition(" ")
            name, *aliases = spellings.split("/")
            yield Code(table=table, code=code, name=name, aliases="；".join(aliases), sort_order=order)
    for table, codes in _NUMBERED.items():
        yield from (numbered_code(table, code) for code in codes)


@cache
def standard_spellings() -> dict[tuple[str, str], Code]:
    """By table and match key, the fixed codes as the standards name them. No rewording changes what these mean."""
    fixed = [code for code in _shipped_codes() if code.table in FIXED_TABLES]
    return {
        (str(code.table), match_key(text)): code
        for code in fixed
        for text in (code.code, code.name, *split_semicolons(code.aliases))
    }


def takes_anothers_name(code: Code, text: str) -> bool:
    meant = standard_spellings().get((code.table, match_key(text)))
    return meant is not None and meant.code != code.code
