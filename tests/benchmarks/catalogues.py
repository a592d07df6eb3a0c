"""Large catalogues made from a corpus of real 案由 and names: one JSON object per line, gzipped.

A catalogue of any size has the same shape. Fonds 901 to 904 take turns with terms of 13,000 cases. Term 901/01
holds its cases directly, so it is the level with 13,000 children; every other term has ten sessions. Each term has
people of its own, as real terms do. Every record is published, so 901/01 and 902/01 are alike at every size.
"""

import gzip
import json
import os
import sys
from functools import cache
from itertools import islice

from django.db import connection

from archive.ingest.importer import Options, Source, import_files
from archive.spreadsheets.sheet import Sheet
from codetables.notation.text import split_names
from tests.support.requirements import SHARED

TERM_SIZE, SESSION_SIZE = 13_000, 1_300
HEADER = [
    *("全宗號", "全宗名", "類型", "屆別", "大會別", "冊(卷)號"),
    *("類號", "類名", "綱號", "綱名", "目號", "目名"),
    *("案號", "案由", "時間起", "首頁次頁碼", "末頁次頁碼", "議員", "相關議員", "機關", "主題"),
]
_COUNCILS = ("雲朵", "晨曦", "晚霞", "星河")
_TOPICS = ("民政", "財政", "建設", "農林", "教育", "交通", "保安", "工務", "衛生", "法規", "環保")
_MARKS = "之子文元仁天少世生安宇如宏志良育松青亮信俊柏香修家峰哲恩泰真清添惠智舜華雲順勝瑞榮銘德賢興龍"


@cache
def corpus():
    path = os.environ.get("BENCH_CORPUS") or SHARED / "data" / "corpus.jsonl.gz"
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


@cache
def _people(text, term):
    """The first term of each council keeps the real names, and each later one respells them."""
    mark = _MARKS[term % len(_MARKS)]
    return "、".join(name[0] + mark + name[1:] if term > 1 else name for name in split_names(text))


def rows(start=0):
    """Endless spreadsheet rows under HEADER."""
    lines, index = corpus(), start
    while True:
        line, (turn, within) = lines[index % len(lines)], divmod(index, TERM_SIZE)
        council, term = turn % 4, turn // 4 + 1
        session, number = (within // SESSION_SIZE + 1, within % SESSION_SIZE + 1) if turn else (0, within + 1)
        outline, topic = index % 3 + 1, index % len(_TOPICS)
        date = f"{1946 + term * 4 + within * 4 // TERM_SIZE}-{index % 12 + 1:02d}-{index % 28 + 1:02d}"
        yield [
            *(f"90{council + 1}", f"{_COUNCILS[council]}市議會", "議事錄", str(term), str(session or ""), "1"),
            *("5", "提案", str(outline), f"第{outline}綱", str(topic + 1), _TOPICS[topic]),
            *(str(number), line["案由"], date, str(number * 2 - 1), str(number * 2)),
            *(_people(line.get("議員", ""), term), _people(line.get("相關議員", ""), term)),
            *(line.get("機關", ""), _TOPICS[index // 7 % len(_TOPICS)]),
        ]
        index += 1


def source(count, start=0):
    return Source("made-up", sheets=[Sheet("", [HEADER, *islice(rows(start), count)])])


def fill(which):
    print(f"       building the catalogue “{which}” on {connection.vendor}", file=sys.stderr, flush=True)
    if which == "real":
        sources = (Source(path.name, path) for path in sorted((SHARED / "data" / "records").rglob("*.xlsx")))
    else:
        sources = (source(min(TERM_SIZE, which - start), start) for start in range(0, which, TERM_SIZE))
    report = import_files(sources, Options(publish=True, add_codes=True))
    assert report.accepted, report.problems[:3]
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:  # What autovacuum does within minutes on a real server.
            cursor.execute("VACUUM ANALYZE")
