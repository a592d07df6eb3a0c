import pytest

from archive.models import Case
from tests.archive.editing.entry.test_case_entry import complete, new_case
from tests.support.entry_form import Form, segment_values, signed_in
from tests.support.factories import make_case, make_tape

pytestmark = pytest.mark.django_db


def checked(form, **typed):
    return form.client.post(f"{form.address}?check", form.values | typed).json()


def test_a_doubtful_value_is_warned_of_by_its_field_and_saved():
    make_case(first_page=5, last_page=20)
    form, typed = new_case(), complete(date_start="8/4/9")
    answer = checked(form, **typed)
    assert answer["problems"] == {} and set(answer["warnings"]) == {"date_start", "first_page", "summary"}
    assert checked(form, **complete(session="4"))["warnings"] == {}
    assert "民國8年4月9日" in form.client.get(form.send("submit", **typed).url).text
    assert Case.objects.filter(date_start="1919-04-09").exists()


def test_an_impossible_year_is_refused_unless_it_is_stored_already():
    assert "2002-02-18" in new_case().refused(**complete(date_end="3913-02-18")).errors["date_end"]
    form = Form.of(signed_in(), make_case(date_start="3913-02-18"))
    assert "2002-02-18" in checked(form)["warnings"]["date_start"]
    form.send(summary="改過的案由。")


def test_a_typed_list_of_names_is_read_as_an_import_reads_it():
    form, typed = new_case(), complete(member="林望晴　陳雲川、中華民國98年7月")
    assert "中華民國98年7月" in checked(form, **typed)["warnings"]["member"]
    form.send(**typed)
    uses = Case.objects.get().name_uses.values_list("written", "entry__name")
    assert list(uses) == [("林望晴", "林望晴"), ("陳雲川", "陳雲川"), ("中華民國98年7月", None)]


def test_a_tape_s_length_and_segments():
    form = Form.of(signed_in(), make_tape())
    assert "00:56:45" in checked(form, length="56:45:00")["warnings"]["length"]
    row = {"members": "雲小明", "start": "00:00:00", "end": "00:01:00", "date": "3913-02-18"}
    assert "2002-02-18" in str(form.refused(**segment_values([row])).segment_errors)
