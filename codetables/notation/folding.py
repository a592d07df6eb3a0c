"""Character folding: spellings of one character compare equal."""

import hashlib
import re
import unicodedata
from functools import lru_cache
from pathlib import Path

_TABLE = Path(__file__).with_name("folding_variants.txt").read_text(encoding="utf-8")
VARIANT_GROUPS = [group for line in _TABLE.splitlines() if not line.startswith("#") for group in line.split()]

# NFKC makes a full stop of the full-width dot, which is also typed for the middle dot of a name.
_MARKS = [".·‧・•∙", "~〜", "〇○"]
_INVISIBLE = re.compile("[\0\xad\u200b-\u200f\u2060\ufe00-\ufe0f\ufeff\U000e0100-\U000e01ef\ud800-\udfff]")
_FOLDED = {shape: group[0] for group in VARIANT_GROUPS + _MARKS for shape in group[1:]}
# Text copied from a PDF has radicals in place of characters. NFKC mends the Kangxi ones, but not these of the CJK
# Radicals Supplement. Each stands before its Equivalent_Unified_Ideograph in the Unicode Character Database.
_RADICALS = (
    "⺁厂 ⺂乛 ⺃乚 ⺄乙 ⺅亻 ⺆冂 ⺇𠘨 ⺈刀 ⺉刂 ⺊卜 ⺋㔾 ⺌小 ⺍小 ⺎兀 ⺏尣 ⺐尢 ⺑𡯂 ⺒巳 ⺓幺 ⺔彑 "
    "⺕彐 ⺖忄 ⺗心 ⺘扌 ⺙攵 ⺛旡 ⺜日 ⺝月 ⺞歺 ⺠民 ⺡氵 ⺢氺 ⺣灬 ⺤爫 ⺥爫 ⺦丬 ⺧牛 ⺨犭 ⺩王 ⺪𤴔 "
    "⺫目 ⺬示 ⺭礻 ⺮𥫗 ⺯糹 ⺰纟 ⺱罓 ⺲罒 ⺳㓁 ⺴㓁 ⺵𦉫 ⺶羊 ⺷𦍌 ⺸𦍋 ⺹耂 ⺺肀 ⺻聿 ⺼肉 ⺽𦥑 ⺾艹 "
    "⺿艹 ⻀艹 ⻁虎 ⻂衤 ⻃覀 ⻄西 ⻅见 ⻆角 ⻇𧢲 ⻈讠 ⻉贝 ⻊𧾷 ⻋车 ⻌辶 ⻍辶 ⻎辶 ⻏邑 ⻐钅 ⻑長 ⻒镸 "
    "⻓长 ⻔门 ⻕𨸏 ⻖阝 ⻗雨 ⻘青 ⻙韦 ⻚页 ⻛风 ⻜飞 ⻝食 ⻞𩙿 ⻟飠 ⻠饣 ⻡𩠐 ⻢马 ⻣骨 ⻤鬼 ⻥鱼 ⻦鸟 "
    "⻧卤 ⻨麦 ⻩黄 ⻪黾 ⻫斉 ⻬齐 ⻭歯 ⻮齿 ⻯竜 ⻰龙 ⻱龜 ⻲亀 "
)
_FOLDED |= {pair[0]: _FOLDED.get(pair[1], pair[1]) for pair in _RADICALS.split()}
# Several times as fast as str.translate, because most text has nothing to replace. A character class is
# only fast within the basic plane, so it takes in every character beyond it.
_FOLDABLE = re.compile(f"[{''.join(shape for shape in _FOLDED if shape <= chr(0xFFFF))}\U00010000-\U0010ffff]")
# A character together with the marks that folding joins to it.
_CLUSTER = re.compile(r".[\u0300-\u036f\u1160-\u11ff\u3099\u309a\uff9e\uff9f\ufe00-\ufe0f\U000e0100-\U000e01ef]*", re.S)

# Changes whenever `fold` may give another answer, so that stored results can be found stale.
FOLDING_VERSION = hashlib.sha256(
    ascii((sorted(_FOLDED.items()), _INVISIBLE.pattern, unicodedata.unidata_version)).encode()
).hexdigest()[:16]


def fold(text: str) -> str:
    """Evens out width, letter case, compatibility ideographs and true variants, and drops invisible marks."""
    if text.isascii():
        return text.lower().replace("\0", "")
    lowered = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).casefold()
    return _FOLDABLE.sub(_usual_shape, unicodedata.normalize("NFKC", lowered))


def without_radicals(text: str) -> str:
    """Each radical becomes the character that it looks like."""
    return re.sub("[\u2e80-\u2fdf]", lambda found: fold(found[0]), text)


def _usual_shape(found: re.Match[str]) -> str:
    return _FOLDED.get(found[0], found[0])


_fold_cluster = lru_cache(maxsize=8192)(fold)


def folded_with_sources(text: str) -> tuple[str, list[tuple[int, int]]]:
    """The folded text, each run of white space as one space, and for each character the span that gave it."""
    characters: list[str] = []
    sources = []
    for cluster in _CLUSTER.finditer(text):
        for character in _fold_cluster(cluster[0]):
            if not character.isspace() or characters[-1:] != [" "]:
                characters.append(" " if character.isspace() else character)
                sources.append(cluster.span())
    return "".join(characters), sources
