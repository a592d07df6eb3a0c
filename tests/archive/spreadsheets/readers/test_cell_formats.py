"""Whatever a cell's format, it is read as what it shows."""

import datetime
import random

from archive.spreadsheets.readers.cells import number_format
from archive.spreadsheets.readers.encodings import ERRORS, as_on_windows
from archive.spreadsheets.sheet import FlaggedCell
from codetables.notation.dates import PartialDate, parse_date

# By how many parts of a date they show.
DATE_FORMATS = {
    3: ["yyyy/m/d", '[$-404]e"年"m"月"d"日"', "d-mmm-yy", "yyyy\\-mm\\-dd;@"],
    2: ['yyyy"年"m"月"', "[$-404]e/mm", "mmm-yy"],
    1: ["yyyy", '[$-404]"民國"e"年"'],
}


def shown(code, value):
    return number_format(200, code, from_1904=False)(float(value))


def test_a_date_has_the_parts_that_its_format_shows():
    chance = random.Random(14)
    for _ in range(500):
        serial, parts = chance.randrange(17_000, 46_000), chance.randint(1, 3)
        day = datetime.date(1899, 12, 30) + datetime.timedelta(serial)
        text = shown(chance.choice(DATE_FORMATS[parts]), serial)
        assert parse_date(text) == PartialDate(*day.timetuple()[:parts]) and (parts < 3 or type(text) is str)


def test_a_year_and_month_typed_as_a_number_keep_the_month():
    chance = random.Random(14)
    for _ in range(300):
        year, month = chance.randrange(35, 115), chance.randint(1, 12)
        text = shown(chance.choice(["0.00", "#,##0.00", "0.00_ "]), f"{year}.{month:02d}")
        assert parse_date(text) == PartialDate(year + 1911, month)
        assert shown('000"-"00\\-00', year * 10_000 + month) == f"{year:03d}-00-{month:02d}"


def test_a_date_typed_as_digits_into_a_date_cell_is_never_read_in_silence():
    chance = random.Random(14)
    for _ in range(300):
        year, rest = chance.randrange(35, 115), chance.randint(1, 12) * 100 + chance.randint(1, 28)
        for typed in (year, year + 1911, year * 10_000 + rest, (year + 1911) * 100 + rest // 100):
            assert isinstance(shown("yyyy/m/d", typed), FlaggedCell)


def test_big5_from_c6a1_is_user_defined_and_nothing_else_changes():
    trails = [*range(0x40, 0x7F), *range(0xA1, 0xFF)]
    codes = [bytes([lead, trail]) for lead in range(0xA1, 0xFA) for trail in trails]
    own = [code for code in codes if b"\xc6\xa1" <= code <= b"\xc8\xfe"]
    assert as_on_windows(b"".join(own).decode("cp950", ERRORS), "cp950") == "".join(map(chr, range(0xF6B1, 0xF849)))
    others = "".join(
        code.decode("cp950") for code in set(codes) - set(own) if len(code.decode("cp950", "ignore").encode()) > 1
    )
    assert as_on_windows(others, "cp950") == others
