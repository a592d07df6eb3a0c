"""Seeded typing slips in names, of the kinds that the search for duplicates must find."""

from pypinyin import Style, lazy_pinyin

from authority.keys import key_parts, name_key

# Model-labelled, and written without the tables that the search uses, so that it cannot agree by construction.
LOOK_ALIKES = dict(
    zip(
        "錫輝傅峻玲燕鈺瑋清治雲王明志文宏俊豪翰霖鳳惠淑蘭旺詮育麗津嘉韋齊榮智維胤龍寰禹祝哲梅貴忠泰源財枝樹徐芳春秋茂偉勝全仁寶楊陳張鄭",
        "鍚揮傳竣鈴熊鉦璋請冶雪玉朋忘又宕峻毫瀚霜凰患椒闌汪銓盲灑律喜葦齋瑩晢唯亂寵環萬況晢悔責患秦原材技澍除芬舂秩茷緯騰仝什實揚陣脹擲",
        strict=True,
    )
)
KINDS = ("looks", "sounds", "swapped", "dropped", "private use", "romanised")


def slip(name, kind, characters, rng):
    """The name misspelt, or None if it allows no slip of that kind. `characters` are those that names use."""
    chinese, romanised = key_parts(name_key(name))
    if kind == "romanised":
        return chinese if romanised else f"{name} {' '.join(lazy_pinyin(name)).title()}"
    if romanised:
        return None
    at = rng.randrange(len(chinese))
    if kind == "swapped":
        at = min(at, len(chinese) - 2)
        return chinese[:at] + chinese[at + 1] + chinese[at] + chinese[at + 2 :]
    if kind == "dropped":
        replacements = [""] * (len(chinese) > 2)
    elif kind == "private use":
        replacements = [chr(0xE000 + rng.randrange(300))]
    elif kind == "looks":
        replacements = LOOK_ALIKES.get(chinese[at], "")
    else:
        # One in four gets the tone wrong as well.
        style = Style.NORMAL if rng.random() < 0.25 else Style.TONE3
        sound = lazy_pinyin(chinese[at], style=style)
        replacements = [c for c in characters if c != chinese[at] and lazy_pinyin(c, style=style) == sound]
    return chinese[:at] + rng.choice(replacements) + chinese[at + 1 :] if replacements else None
