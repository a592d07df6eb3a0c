"""What two spellings of one name have in common."""

import re
import unicodedata

from codetables.notation.folding import fold, without_radicals

MAX_NAME = 255
# What typists put for a character that their computer lacks.
MISSING_CHARACTER = re.compile("[\ue000-\uf8ff\U000f0000-\U0010ffff□■○〇◯●〓\ufffd?*]")
_LATIN = re.compile("[a-z\u00df-\u024f\u1e00-\u1eff]")
_SPACE_BETWEEN_HAN = re.compile("(?<=[\u3400-\U0010ffff]) (?=[\u3400-\U0010ffff])")


def name_key(name: str) -> str:
    """Folded, without spaces, dots or other marks, and with any romanised part last."""
    kept = "".join(c for c in fold(name) if (c.isalnum() and c != "ʼ") or MISSING_CHARACTER.match(c))
    return "".join(key_parts(kept))[:MAX_NAME]


def unbracketed_key(name: str) -> str:
    """The key of what stands outside a name's brackets."""
    return name_key(re.sub(r"[(（〔【\[][^)）〕】\]]*[)）〕】\]]?", "", name))


def key_parts(key: str) -> tuple[str, str]:
    """The Chinese part and the romanised part."""
    return _LATIN.sub("", key), "".join(_LATIN.findall(key))


def tidy(name: str) -> str:
    """The same spelling without stray spaces, invisible characters, radicals or compatibility ideographs."""
    spaced = " ".join(unicodedata.normalize("NFC", without_radicals(name)).split())
    visible = "".join(c for c in spaced if unicodedata.category(c) not in ("Cc", "Cf", "Cs"))
    return _SPACE_BETWEEN_HAN.sub("", visible).strip()
