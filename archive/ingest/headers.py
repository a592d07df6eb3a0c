"""Finds a sheet's header, in one row or two, and says which field each column holds."""

import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from archive.fields import FIELDS, Field, Shape, codecs
from archive.fields.stamps import LINK_HEADER, VERSION_HEADER
from codetables.notation.text import match_key

SEARCHED_ROWS = 30
# Columns of the official downloads that hold several fields; see archive.ingest.official.
COMPOSITE = {
    "會議階層": "meeting_path",
    "類別階層": "class_path",
    "瀏覽階層": "browse_path",
    "日期描述": "date_range",
    "時間": "date_range",
    "日期": "date_range",
    "資料集": "kind",
    "書目序號": "book_key",
    VERSION_HEADER: "version",
    LINK_HEADER: "permanent_link",
}
# The official system's templates. Its SystemId, DocNo on a file item, and Temp have no field here.
_ENGLISH = (
    "DataType=類型 BookNo=書目序號 BookName=書目名稱 StoreNo=典藏號 CategoryLevel=類別階層 MeetingLevel=會議階層 "
    "StageNum=期 VolumeNum=冊號 PageStart=首頁 PageEnd=末頁 PageCount=頁數 DobjFrom=影像序起 DobjEnd=影像序迄 "
    "DateStart=日期起 DateEnd=日期迄 Abstract=內容摘要 FullTexts=全文 Chairman=主席 Member=議員 MemberOther=相關議員 "
    "Organ=機關 OrganOther=相關機關 PetitionMen=請願人 PetitionOrgan=請願機關 PQ_Keyword=主題 Reference=參照 "
    "DocNo=文號 Subject=主題 Location=地名"
)
# These restrict a record in ways that we cannot read, so a row that fills one is never published.
WITHHOLDING = ("AbstractMask", "Secret", "SecretProcess")
_LISTS = (codecs.Names, codecs.Tags, codecs.TextList, codecs.ParsedList, codecs.Relations, codecs.Segments)
ROW_COUNTERS = ("no", "序號", "項次")
_ACCESS_WORDS = re.compile(
    match_key("密級|密等|機密|保密|解密|密件|限制|限閱|限印|開放|公開|關閉|權限|遮蔽|遮罩|遮掩|個資|")
    + "secre|secur|confiden|classified|restrict|access(?!ion)|embargo|mask|redact"
)
_CONTINUATION = re.compile(r"(.+)\(續(\d+)\)")


def header_key(text: str) -> str:
    """A template's note that a column is required is no part of its name."""
    return re.sub(r"(?<=.)(必填|選填|必要|required|optional)(欄位?)?$", "", re.sub(r"[\W_]+", "", match_key(text)))


def looks_like_access(header: str) -> bool:
    return bool(_ACCESS_WORDS.search(header_key(header)))


def is_list(field: Field) -> bool:
    return isinstance(field.codec, _LISTS) or getattr(field.codec, "many", False)


@cache
def _known() -> dict[Shape, dict[str, str]]:
    return {shape: _headers_of(fields) for shape, fields in FIELDS.items()}


def _headers_of(fields: tuple[Field, ...]) -> dict[str, str]:
    known = {header_key(header): key for header, key in COMPOSITE.items()}
    known |= {header_key(name): field.key for field in fields for name in (field.header, *field.aliases)}
    for english, chinese in (map(header_key, pair.split("=")) for pair in _ENGLISH.split()):
        known |= {english: known[chinese]} if chinese in known else {}
    # A list may be spread over numbered columns: 議員1, 議員2.
    lists = {field.key for field in fields if is_list(field)}
    known |= {f"{name}{n}": key for name, key in known.items() if key in lists for n in range(1, 31)}
    return known | {header_key(name): name for name in WITHHOLDING}


def known_headers() -> list[str]:
    return list(dict.fromkeys(field.header for fields in FIELDS.values() for field in fields))


def is_known(header: str) -> bool:
    key = header_key(header)
    return any(key in known for known in _known().values())


class Header(NamedTuple):
    """`last_row` counts from 0, and `names` has an item per column."""

    last_row: int
    names: list[str]


def find_header(rows: list[list[str]]) -> Header | None:
    for index, row in enumerate(rows[:SEARCHED_ROWS]):
        if _score(row) < 2:
            continue
        readings = [Header(index, [cell.strip() for cell in row])]
        if index:
            readings.append(Header(index, _joined(rows[index - 1], row)))
        if index + 1 < len(rows):
            readings.append(Header(index + 1, _joined(row, rows[index + 1])))
        best = max(readings, key=lambda reading: _score(reading.names))
        if {"identifier", "summary", "interpellation"} & {key for shape in Shape for key in columns_of(best, shape)}:
            return best
    return None


def _score(names: list[str]) -> int:
    return len({header_key(name) for name in names if len(name) < 50 and is_known(name)})


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    names, group = [], ""
    for index in range(max(len(upper), len(lower))):
        above, below = ("".join(row[index : index + 1]).strip() for row in (upper, lower))
        # In a text file, a merged heading stands only over the first of its columns.
        group = above or group
        if not below or below == above:
            names.append(above)
        else:
            names.append(next((name for name in (group + below, below + group) if is_known(name)), below))
    return names


def columns_of(header: Header, shape: Shape) -> dict[str, list[int]]:
    """The columns of each field, for rows of one shape."""
    columns = defaultdict(list)
    for index, name in enumerate(header.names):
        if key := _known()[shape].get(header_key(name)):
            columns[key].append(index)
    return dict(columns)


def continuations(header: Header) -> dict[int, list[int]]:
    """For each column, those in which its long text goes on, as `全文（續1）` does for `全文`."""
    first = {header_key(name): index for index, name in reversed(list(enumerate(header.names)))}
    parts = []
    for index, name in enumerate(header.names):
        if (found := _CONTINUATION.fullmatch(match_key(name))) and header_key(found[1]) in first:
            parts.append((first[header_key(found[1])], int(found[2]), index))
    further = defaultdict(list)
    for start, _order, index in sorted(parts):
        further[start].append(index)
    return dict(further)


def implied_shape(header: Header) -> Shape | None:
    """The one shape whose own columns the sheet has, for rows that do not state their type."""
    keys = {header_key(name) for name in header.names}
    marks = {Shape.TAPE: "影帶編號 質詢別 影片時間碼 片長", Shape.FILE: "館藏號 描述層次 節名", Shape.CASE: "案號 案由"}
    shapes = [shape for shape, names in marks.items() if keys & set(map(header_key, names.split()))]
    return shapes[0] if len(shapes) == 1 else None
