"""The surnames, titles and endings by which a written name is taken apart."""

_words = str.split

# Commonest first.
_SURNAMES = (
    "陳林黃黄張李王吳劉蔡楊許鄭謝洪郭邱曾廖賴徐周葉蘇莊呂江何蕭羅高潘簡朱鍾鐘游彭詹胡施沈余盧梁趙顏柯翁魏孫戴范方宋"
    "鄧杜傅侯曹薛丁卓阮馬董温溫唐藍石蔣古紀姚連馮歐程湯田康姜白汪鄒尤巫黎涂凃龔嚴韓袁金童陸夏柳邵錢伍倪于譚駱熊任甘"
    "秦顧毛章史官萬俞雷粘饒闕凌崔尹孔辛武辜陶段龍韋葛池孟褚殷麥賀賈莫文管關向包丘梅華利裴樊房全佘左花魯安鮑郝穆塗邢"
    "蒲成谷常閻練盛鄔耿聶符申祝繆陽解曲岳齊籃應單舒畢喬龎龐翟牛鄞留季覃卜項喻商滕焦車買虞苗戚牟雲巴力艾樂臧司樓費屈"
    "宗幸衛尚靳祁諶桂沙欒宮路刁時瞿柴柏鄺談查霍隋閔松甯竇儲吉甄冉仲湛卞匡婁榮景席岑伊仇蒙易晏米郁鞠叢狄強溥揭萊鈕"
)
SURNAMES, COMMON_SURNAMES = frozenset(_SURNAMES), frozenset(_SURNAMES[:150])
COMPOUND_SURNAMES = frozenset({"歐陽", "司馬", "司徒", "上官", "諸葛", "端木", "皇甫", "尉遲", "夏侯", "東方", "令狐"})

# The head of a 廳 is a 廳長, so `農林廳長` names the 農林廳 as well as the post.
HEADED_UNITS = "省縣市鄉鎮區廳處局署部院司科課組室所館校場廠站隊會社"
POSTS = (
    *(f"{unit}長" for unit in HEADED_UNITS),
    *_words("省議員 縣議員 市議員 省參議員 參議員 議員 議長 省主席 主席 行政長官 長官 秘書長 祕書長 參謀長 董事長"),
    *_words("理事長 主計長 審計長 檢察長 大隊長 總隊長 分局長 次長 主任委員 主任秘書 主任祕書 主委 主任 專門委員"),
    *_words("立法委員 委員 總經理 總幹事 總工程司 總工程師 總司令 司令 總統 召集人"),
)
POST_PREFIXES = ("代理", "常務", "政務", "副", "代", "兼", "前")
# Forms of address, which are no posts.
HONORIFICS = ("先生", "女士", "小姐")

# No personal name ends in one of these.
SURE_AGENCY_ENDINGS = (
    *"局處廳署",
    *_words("政府 議會 委員會 公所 事務所 公司 銀行 金庫 大學 學院 學校 中學 國中 國小 高中 醫院 法院 中心"),
    *_words("協會 學會 公會 工會 農會 漁會 水利會 基金會 合作社 小組 辦公室"),
)
# A personal name can end in one of these, as 王登科 does.
AGENCY_ENDINGS = tuple("府會院部司科課組室所館校場廠站隊社團省縣市鄉鎮區")
# These start with a surname, and so would read as people.
PLACES_LIKE_NAMES = (
    "高雄",
    "花蓮",
    "連江",
    "金門",
    "苗栗",
    "雲林",
    "馬公",
    "馬祖",
    "司法",
    "文化",
    "衛生",
    "陸軍",
    "高等",
)
# What stands in a column of names and names nobody.
NOBODY = ("連署", "全體", "同上", "不詳", "從缺", "本會同仁", "各議員", "等人")
# What heads the names of one role, as in `提案人：… 連署人：…`.
ROLE_LABELS = (
    *_words("共同提案人 提案人 提案者 提案議員 提議人 動議人 質詢人 質詢議員 連署人 連署者 連署議員 附議人 附署人"),
    *_words("提案機關 提案單位 請願人 陳情人 請願機關 請願團體 備詢人 備詢官員 答詢人 出席議員"),
)


def is_surname(text: str, *, alone: bool = False) -> bool:
    """One character standing alone before a title is a surname, however rare."""
    if len(text) == 1:
        return alone or text in SURNAMES
    return text in COMPOUND_SURNAMES or all(character in SURNAMES for character in text)


def starts_with_surname(text: str) -> bool:
    return text[:1] in SURNAMES or text[:2] in COMPOUND_SURNAMES
