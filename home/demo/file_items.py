"""The demo's administrative files."""

from home.demo.council import CUSTODY, FIRST_YEARS, FONDS_CODE, GOVERNMENT, MEMBERS, SPEAKERS, Row

_GENERAL = ("0", "總務", "1", "總綱")
_BUSINESS = ("1", "議事", "1", "會務")
_ITEMS = [
    ((*_GENERAL, "1", "組織"), "本會第{term}屆議長{speaker}就職，函請各機關查照。", "議會組織"),
    ((*_GENERAL, "2", "廳舍"), "縣政府函復本會第{term}屆議事廳修繕經費，同意照數撥付。", "議會廳舍"),
    ((*_GENERAL, "3", "圖書"), "本會圖書室陳報第{term}屆議事錄印製及分送清冊。", "圖書館"),
    ((*_BUSINESS, "1", "規章"), "檢送第{term}屆大會修正通過之本會議事規則，請備查。", "議事規則"),
    ((*_BUSINESS, "2", "考察"), "第{term}屆議員{member}等赴霧光鄉考察颱風災情報告書。", "颱風；考察"),
    ((*_BUSINESS, "3", "小組"), "本會第{term}屆水利專案小組成立，推請議員{member}擔任召集人。", "水利"),
]


def rows() -> list[Row]:
    return [_item(term, index) for term in FIRST_YEARS for index in range(len(_ITEMS))]


def _item(term: int, index: int) -> Row:
    path, wording, tags = _ITEMS[index]
    year, people = FIRST_YEARS[term] + index // 2, {"speaker": SPEAKERS[term], "member": MEMBERS[term][index]}
    title = wording.format(term="一二三"[term - 1], **people)
    return {
        "館藏號": f"{FONDS_CODE}{''.join(path[::2])}00{year - 1911}{index + 1:03d}",
        "類型": "檔案",
        **CUSTODY,
        **dict(zip(("類號", "類名", "綱號", "綱名", "目號", "目名"), path, strict=True)),
        "題名": title,
        "內容描述": "含簽稿、正式公文及附件。",
        "時間": f"{year}-{index + 3:02d}-{(index * 5) % 28:02d}",
        "產生者": "雲朵縣議會秘書室",
        "數量": str(index % 3 + 2),
        "主題": tags,
        "人名": "、".join(name for name in people.values() if name in title),
        "機關名稱": GOVERNMENT if "縣政府" in title else "",
        "地名": "霧光鄉" if "霧光鄉" in title else "",
    }
