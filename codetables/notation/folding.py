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
