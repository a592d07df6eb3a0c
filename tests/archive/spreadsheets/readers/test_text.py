import codecs
import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.workbooks import rows_of

ROWS = [["全宗號", "案由", "議員"], ["003", "許厝,功;蓋\t「路」", "甲"], ["003", '兩\n行"引"', "乙"]]


def written(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp950"])
def test_every_encoding_and_separator_gives_the_same_rows(saved, encoding, delimiter):
    assert rows_of(saved("a.csv", written(ROWS, delimiter=delimiter).encode(encoding))) == ROWS


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a,b\r1,2\r", [["a", "b"], ["1", "2"]]),
        ("a,b\n1,2", [["a", "b"], ["1", "2"]]),
        ("sep=;\na;b\n1,5;2\n", [["a", "b"], ["1,5", "2"]]),
        ("a;b\n甲,乙,丙;1\n丁,戊,己;2\n", [["a", "b"], ["甲,乙,丙", "1"], ["丁,戊,己", "2"]]),
        ('"1",="003",="甲,乙",="兩\n行"\n', [["1", "003", "甲,乙", "兩\n行"]]),
        ('a,"=""003"""\n', [["a", "003"]]),
        ('"1",="<a href="x">題</a>",="乙"\n', [["1", '<a href="x">題</a>', "乙"]]),
        ('"甲"字第1號\t乙\n丙\t"丁"\n', [['"甲"字第1號', "乙"], ["丙", "丁"]]),
        ('a, "甲,乙" ,b\n', [["a", "甲,乙", "b"]]),
        ("a,'=1+1,''-2,'引',=A1\n", [["a", "=1+1", "'-2", "'引'", "=A1"]]),
        ("a,b,c\n\n,,\n1,2,3\n合計 1 筆", [["a", "b", "c"], [], [], ["1", "2", "3"], ["合計 1 筆"]]),
        ("a,b\n1,2\n\x1a", [["a", "b"], ["1", "2"]]),
    ],
)
def test_text_as_programs_and_people_write_it(saved, text, rows):
    assert rows_of(saved("a.txt", text)) == rows


def test_big5_that_begins_after_a_long_run_of_ascii_is_still_big5(saved):
    assert rows_of(saved("a.csv", b"a,b\n" * 20_000 + "甲,乙\n".encode("cp950")))[-1] == ["甲", "乙"]


def test_user_defined_big5_characters_go_where_windows_puts_them(saved):
    content = "議員,案由\n王".encode("cp950") + b"\xfa\x40,\x8e\x41\x81\x40\n"
    assert rows_of(saved("a.csv", content))[1] == ["王\ue000", "\ue312\ueeb8"]


def test_a_doubled_byte_order_mark_is_not_part_of_the_header(saved):
    assert rows_of(saved("a.csv", codecs.BOM_UTF8 * 2 + b'"a",b\n')) == [["a", "b"]]


@settings(max_examples=150)
@given(
    rows=st.lists(st.lists(st.text('甲a0 ,;\t"\r\n', max_size=6), min_size=2, max_size=2), max_size=4),
    delimiter=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_whatever_the_csv_module_writes_reads_back(saved, rows, delimiter, quoting):
    table = [["案由", "備註", "案號"], *([*row, "1"] for row in rows)]
    assert rows_of(saved("a.csv", written(table, delimiter=delimiter, quoting=quoting))) == table
