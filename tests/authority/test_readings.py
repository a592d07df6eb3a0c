from pypinyin import Style, pinyin

from authority.suggestions.likeness import readings


def test_readings_are_those_that_pypinyin_gives():
    for character in [*map(chr, range(0x4E00, 0xA000, 7)), *"綠女略嗯了〇a，"]:
        theirs = pinyin(character, style=Style.TONE3, heteronym=True, errors="ignore")
        assert readings(character) == (theirs[0][:2] if theirs else []), character
