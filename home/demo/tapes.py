"""The demo's videotapes. The first four last a minute, one under each use restriction."""

import random

from archive.fields.segment_text import format_segments
from archive.models import Segment
from codetables.notation.timecodes import format_timecode
from home.demo import council
from home.demo.council import CUSTODY, FONDS_CODE, MEMBERS, Meeting, Row

_KINDS = {
    "D3": ("雲朵縣建設局局長江築虹", ["堤防整建進度", "偏遠村落自來水", "風景區規劃"]),
    "D5": ("雲朵縣教育局局長文思霖", ["危險教室改建", "營養午餐補助", "鄉鎮圖書室"]),
    "T0": ("雲朵縣政府縣長白浩雲", ["颱風災後重建", "縣道拓寬", "茶葉產銷"]),
}
_RESTRICTIONS = ["開放", "限印", "限閱", "不開放"]
_REELS = [("D3", 1), ("D3", 2), ("D5", 1), ("T0", 1)]


def rows() -> list[Row]:
    chance = random.Random(1986)
    second, third = (m for m in council.meetings() if m.term > 1 and m.session == "01OA")
    short = [
        _tape(second, *reel, 20, chance) | {"使用限制": rule} for reel, rule in zip(_REELS, _RESTRICTIONS, strict=True)
    ]
    return short + [_tape(third, *reel, chance.randint(900, 1_300), chance) for reel in _REELS]


def identifier(meeting: Meeting, kind: str, reel: int) -> str:
    return f"{FONDS_CODE}-{meeting.term:02d}-{meeting.session}02-{kind}-{reel}"


def _tape(meeting: Meeting, kind: str, reel: int, turn: int, chance: random.Random) -> Row:
    official, topics = _KINDS[kind]
    first, second, third, fourth = chance.sample(MEMBERS[meeting.term], 4)
    speakers = [(first,), (second, third), (fourth,)]
    segments = [Segment(who, n * turn, (n + 1) * turn, topic=topics[n]) for n, who in enumerate(speakers)]
    if (kind, reel + 1) in _REELS:
        segments[-1] = segments[-1]._replace(continues_on=identifier(meeting, kind, reel + 1))
    return {
        "類型": "錄影帶",
        **CUSTODY,
        "屆別": str(meeting.term),
        "大會別": meeting.session,
        "會次別": "02",
        "質詢別": kind,
        "卷號": str(reel),
        "備詢官員": official,
        "問政內容": f"議員就{'、'.join(topics)}等事項提出質詢，並由縣政府即席答覆。",
        "日期": meeting.day("02").isoformat(),
        "片長": format_timecode(3 * turn),
        "影片時間碼": format_segments(segments),
        "語文": "中文；台語",
        "典藏位置": "視聽資料櫃",
        "來源": "雲朵縣議會",
        "影片格式": "MPEG2檔",
    }
