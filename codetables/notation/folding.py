"""Character folding: spellings of one character compare equal."""

import unicodedata

_VARIANTS = str.maketrans("台黄啓", "臺黃啟")


def fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().translate(_VARIANTS)
