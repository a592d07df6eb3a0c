"""What is exported imports as unchanged, and into an empty site as the same cells."""

import datetime
from itertools import accumulate

import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from archive.ingest.importer import Options, Source, import_files
from archive.models import Card, Related, Restriction, Secrecy, Segment
from archive.spreadsheets.sheet import Sheet
from archive.spreadsheets.writers.grid import Grid
from archive.spreadsheets.writers.output import FORMATS, save_grid
from codetables.book import codebook
from codetables.models import Classification, Table
from codetables.notation.text import is_empty
from tests.support.factories import make_case, make_file_item, make_tape, make_user
from tests.support.importing import all_cells, counts, import_paths, rolled_back
from tests.support.workbooks import read, rows_of

AWKWARD = ["=", "+", "-", "@", "'", '"', '="0"', ",", ";", "；", "\t", "\n", "\r", "\r\n", " ", "  ", "　", "\\", "】"]
AWKWARD += [
    "\x01",
    "\x0b",
    "\x1a",
    "\x85",
    "\u2028",
    "_x000D_",
    "_x005F_",
    "_",
    "x0041_",
    "&amp;",
    "<b>",
    "]]>",
    "𠮷",
    "007",
]
any_text = st.lists(st.sampled_from([*AWKWARD, "案", "A"]), max_size=6).map("".join)
# As the form stores it. By the cataloguing rules, a cell of only `-` says nothing.
text = any_text.map(str.strip).filter(lambda value: not is_empty(value))
optional_text = text | st.just("")
names = st.lists(
    st.sampled_from(["甲一郎", "乙二妹", "施余興望 Tjakumay", "笛布斯‧顗賚", "=丙"]), unique=True, max_size=3
)
dates = st.sampled_from(["1946-00-00", "1973-04-00", "1991-04-08", "2000-02-29"])
meetings = st.sampled_from(["003/09", "003/09/03OA", "003/09/00IA/00", "001/01/02EA/12", "905z/01/01OA/01"])


def export(path):
    call_command("export_records", path, verbosity=0)
    return path


def prove_round_trip(fill_site, folder):
    with rolled_back():
        fill_site()
        stored, total = all_cells(), Card.objects.count()
        files = [export(folder / f"first.{file_format}") for file_format in FORMATS]
        for path in files:
            report = import_paths(path)
            assert counts(report) == (0, 0, total, 0), (path.name, list(map(str, report.problems)))
    for path in files:
        with rolled_back():
            report = import_paths(path, add_codes=True, publish=True)
            assert counts(report) == (total, 0, 0, 0), (path.name, list(map(str, report.problems)))
            assert all_cells() == stored
            assert read(export(folder / f"second{path.suffix}")) == read(path)


@pytest.mark.django_db
@pytest.mark.corpus
def test_real_records_survive_the_round_trip_in_every_format(shared, tmp_path):
    def fill_site():
        data = shared / "data"
        import_paths(
            *sorted((data / "examples").iterdir()), *sorted((data / "official-exports").iterdir()), add_codes=True
        )
        for name, step in (("local-councils.xlsx", 70), ("tainan/900t-04-02OA.xlsx", 20)):
            header, *rows = rows_of(data / "records" / name)
            sample = Source(name, sheets=[Sheet("", [header, *rows[::step]])])
            assert import_files([sample], Options(publish=True, add_codes=True)).total("created") > 20

    prove_round_trip(fill_site, tmp_path)


def shared_fields():
    return {
        "notes": optional_text,
        "shelf": optional_text,
        "tags": st.lists(st.sampled_from(["水利", "道路, 橋樑", "=A1", "007"]), unique=True, max_size=2),
        "secrecy": st.sampled_from(Secrecy.values),
        "jpg_restriction": st.sampled_from(Restriction.values),
        "opens_on": st.sampled_from([None, datetime.date(2001, 2, 3)]),
        "acquired_on": dates,
        "relations": st.lists(
            st.builds(Related, st.sampled_from(["X-1", "X-2"]), optional_text, optional_text), max_size=1
        ),
        "edition_note": optional_text,
        "live": st.booleans(),
    }


@st.composite
def segments(draw):
    ends = [0, *accumulate(draw(st.lists(st.integers(1, 2_000), max_size=3)))]
    return [
        Segment(tuple(draw(names.filter(bool))), start, end, draw(dates | st.just("")), draw(optional_text))
        for start, end in zip(ends, ends[1:], strict=False)
    ]


cases = st.fixed_dictionaries(
    {
        "at": meetings,
        "summary": text,
        "full_text": optional_text,
        "case_type": st.sampled_from(["gazette", "proceedings"]),
        "volume": st.sampled_from([None, 0, 2]),
        "date_start": dates,
        "first_page": st.sampled_from([None, 9]),
        "issues": st.sampled_from([[], [15], [3, 4]]),
        "member": names,
        "cosigner": names,
        "agency": st.sampled_from([[], ["農林處：處長：甲一郎"]]),
        **shared_fields(),
    }
)
tapes = st.fixed_dictionaries(
    {
        "at": meetings,
        "summary": optional_text,
        "segments": segments(),
        "length": st.just(6_000),
        "recorded_on": st.lists(dates, unique=True, max_size=2),
        "official": names,
        "video_restriction": st.sampled_from(Restriction.values),
        **shared_fields(),
    }
)
file_items = st.fixed_dictionaries(
    {"summary": text, "creator": optional_text, "date": dates, "person": names, **shared_fields()},
    optional={"identifier": st.just("0030180162007"), "page_count": st.just(9)},
)


@pytest.mark.django_db
@settings(max_examples=6)
@given(cases=st.lists(cases, min_size=2, max_size=4), tapes=st.lists(tapes, min_size=1, max_size=3), item=file_items)
def test_any_case_tape_and_file_item_survives_the_round_trip_in_every_format(tmp_path, cases, tapes, item):
    def fill_site():
        coded = {"edition_id": codebook().by_name(Table.EDITION, "其他").pk, "user": make_user()}
        for fields in cases:
            make_case(**fields, **coded)
        for fields in tapes:
            make_tape(**fields, **coded)
        make_file_item(**item, **coded, classification_id=Classification.objects.get(name="本會大會").pk)

    prove_round_trip(fill_site, tmp_path)


@pytest.mark.django_db
def test_long_texts_survive_the_round_trip_in_every_format(tmp_path):
    def fill_site():
        make_case(summary="案" * 32_759 + " \n=" + "𠮷" * 32_773, full_text="頭" + "-= \r\n字'" * 15_000)
        make_case()
        make_file_item(full_text="短" * 40_000)

    prove_round_trip(fill_site, tmp_path)


@settings(max_examples=60)
@given(cells=st.lists(any_text, min_size=1, max_size=8))
def test_any_text_reads_back_from_every_format(tmp_path, cells):
    rows = [["案由", "備註", "案號"], *([cell, cell, "1"] for cell in cells)]
    for file_format in FORMATS:
        save_grid(path := tmp_path / f"cells.{file_format}", Grid("表", rows))
        assert rows_of(path) == rows
