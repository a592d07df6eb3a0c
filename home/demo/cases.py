"""The demo's proceedings, and the gazette cases that report on some of them."""

import datetime
import random
from collections.abc import Iterator
from itertools import product

from home.demo import council
from home.demo.council import CUSTODY, FONDS_CODE, GOVERNMENT, MEMBERS, Meeting, Row
from home.demo.motions import FIELDS, RESOLUTIONS, Field, Motion

Topic = tuple[Field, Motion, str, str]
# By 案號 in the first book, whose case n is on pages 2n-1 and 2n.
RULES: dict[int, Row] = {
    5: {"JPG檔使用限制": "限印"},
    6: {"JPG檔使用限制": "限閱"},
    7: {"JPG檔使用限制": "不開放"},
    8: {"機密等級": "機密"},
    9: {"開放日期": "2099-01-01"},
}


def published() -> tuple[list[Row], list[Row]]:
    chance = random.Random(1982)
    topics, proceedings, gazettes = _topics(chance), [], []
    for meeting in council.meetings():
        sittings = [sitting for sitting in meeting.sittings for _ in range(meeting.cases_per_sitting)]
        book = [_case(meeting, sitting, n, next(topics), chance) for n, sitting in enumerate(sittings, start=1)]
        if not proceedings:
            for number, rule in RULES.items():
                book[number - 1] |= rule
        proceedings += book
        gazettes += [_follow_up(meeting, n, case) for n, case in enumerate(book[::6], start=1)]
    return proceedings, gazettes


def drafts() -> list[Row]:
    chance = random.Random(1993)
    meeting, topics = Meeting(3, "02EA", datetime.date(1993, 12, 6), ("01",), 8), _topics(chance)
    return [_case(meeting, "01", n, next(topics), chance) for n in range(1, meeting.cases_per_sitting + 1)]


def _topics(chance: random.Random) -> Iterator[Topic]:
    motions = [(field, motion) for field in FIELDS for motion in field.motions]
    topics = [(*motion, *place) for motion, *place in product(motions, council.TOWNS, council.VILLAGES)]
    chance.shuffle(topics)
    return iter(topics)  # type: ignore[arg-type]


def _spelled(name: str, chance: random.Random) -> str:
    return council.OTHER_SPELLINGS.get(name, name) if chance.random() < 0.2 else name


def _case(meeting: Meeting, sitting: str, number: int, topic: Topic, chance: random.Random) -> Row:
    field, motion, town, village = topic
    request, day = motion.request.format(town=town, village=village), meeting.day(sitting)
    proposer, *cosigners = (
        _spelled(name, chance) for name in chance.sample(MEMBERS[meeting.term], chance.randint(2, 5))
    )
    if number % 10 == 0:
        outline, summary = ("03", "人民請願案"), f"{town}居民請願{request}案。"
        names = {"請願人": f"{village}村村民代表", "請願機關": f"{town}農會"}
    elif number % 7 == 0:
        outline, summary = ("01", "縣府提案"), f"本府擬{request}，所需經費請准先行墊付案。"
        names = {"機關": GOVERNMENT}
    else:
        outline, summary = ("02", "議員提案"), f"建請縣政府{request}案。"
        names = {"議員": proposer, "相關議員": "、".join(cosigners)}
    reason = f"理由：{motion.reason}，地方迭有反映，亟待改善。"
    text = f"案由：{summary}\n{reason}\n辦法：請{field.bureau}派員實地勘查，寬列經費辦理。"
    date = day.isoformat() if sitting else f"{day:%Y-%m}-00"
    return {
        "典藏號": f"{FONDS_CODE}-{meeting.term:02d}-{meeting.session}-01-05{outline[0]}{field.code}-{number:05d}",
        "類型": "議事錄",
        **CUSTODY,
        "屆別": str(meeting.term),
        "大會別": meeting.session,
        "會次別": sitting,
        "冊(卷)號": "1",
        "案號": str(number),
        "類號": "05",
        "類名": "提案",
        "綱號": outline[0],
        "綱名": outline[1],
        "目號": field.code,
        "目名": field.name,
        "案由": summary,
        "全文": f"{text}\n決議：{chance.choice(RESOLUTIONS)}" if number % 3 else "",
        "時間起": date,
        "時間迄": date,
        "首頁次頁碼": str(2 * number - 1),
        "末頁次頁碼": str(2 * number),
        "文號": f"雲議{field.name[0]}字第{day.year - 1911}{number:03d}號",
        "主題": motion.tags,
        "主席": council.SPEAKERS[meeting.term],
        "相關機關": field.bureau,
        "來源": "雲朵縣議會",
        **names,
    }


def _follow_up(meeting: Meeting, number: int, case: Row) -> Row:
    date = (meeting.opened + datetime.timedelta(days=60 + 7 * number)).isoformat()
    kept = ("屆別", "大會別", "冊(卷)號", "目號", "目名", "主題", "來源", "相關機關")
    # A report names the case, so it is no more open than the case is.
    rules: Row = {column: case[column] for column in ("機密等級", "開放日期") if column in case}
    return {
        "類型": "公報",
        **CUSTODY,
        **{column: case[column] for column in kept},
        "期": str(number),
        "案號": str(number),
        "類號": "06",
        "類名": "報告",
        "綱號": "01",
        "綱名": "決議案辦理情形",
        "案由": f"縣政府函復「{case['案由'].rstrip('。')}」辦理情形。",
        "全文": f"本案業經{case['相關機關']}會同有關單位勘查完竣，已列入年度計畫分期辦理。",
        "時間起": date,
        "時間迄": date,
        "首頁次頁碼": str(number),
        "末頁次頁碼": str(number),
        "機關": GOVERNMENT,
        "議員": case.get("議員", ""),
        "關聯號": case["典藏號"],
        "關聯敘述": "提案與辦理情形",
        **rules,
    }
