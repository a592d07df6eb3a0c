"""What the next form starts with, and what an unused form leaves behind."""

import pytest

from archive.models import Case
from codetables.models import Classification
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_level

pytestmark = pytest.mark.django_db
FIFTH, SIXTH = "003/09/03OA/05", "003/09/03OA/06"
PRESENT = {"chair": ["雲大同"], "attendee": ["林霧", "雲小明"]}


def present(case):
    return {role: case.parts.written(role) for role in PRESENT}


def test_the_chair_and_those_present_are_carried_within_their_sitting_alone():
    client, first = signed_in(), make_case(FIFTH, **PRESENT)
    for query in ("", f"?after={first.pk}"):
        form = Form.new(client, Case, make_level(FIFTH), query)
        assert (form["chair"], form["attendee"]) == ("雲大同", "林霧，雲小明")
    form.send(summary="同一會次。")
    assert present(Case.objects.latest("pk")) == PRESENT

    form = Form.new(client, Case, make_level(SIXTH), f"?after={first.pk}")
    assert (form["chair"], form["attendee"]) == ("", "")


def test_naming_another_sitting_swaps_the_carried_names_and_keeps_the_typed_ones():
    client, first = signed_in(), make_case(FIFTH, **PRESENT)
    make_case(SIXTH, chair=["霧峰"])
    Form.new(client, Case, make_level(FIFTH), f"?after={first.pk}").send(summary="第六次。", sitting="6")
    assert present(Case.objects.latest("pk")) == {"chair": ["霧峰"], "attendee": []}
    Form.new(client, Case, make_level(FIFTH)).send(summary="第七次。", sitting="7", attendee="林霧")
    assert present(Case.objects.latest("pk")) == {"chair": [], "attendee": ["林霧"]}


@pytest.mark.parametrize(("volume", "expected"), [("", ("02", "0031", "00002")), ("1", ("01", "0013", "00008"))])
def test_resuming_a_book_restores_its_page_class_and_date(volume, expected):
    client, item = signed_in(), Classification.objects.get(name="議員報告案")
    shared = {"classification_id": item.pk, "date_start": "1991-04-08"}
    make_case(FIFTH, volume=1, number=7, first_page=9, last_page=12, **shared)
    make_case(FIFTH, volume=1, number=2, first_page=3, last_page=4)
    make_case(FIFTH, volume=2, number=1, first_page=1, last_page=30, **shared)
    start = {"fonds": make_level("003").pk, "kind": "proceedings", "term": "9", "session": "3", "sitting": "5"}
    form = Form(client, client.post("/admin/entry/", start | {"volume": volume}, follow=True))
    assert (form["volume"], form["first_page"], form["number"]) == expected
    assert (form["class_2"], form["date_start"]) == (str(item.pk), "1991-04-08")


def test_an_unnamed_record_is_not_autosaved():
    form = Form.new(signed_in(), Case, make_level())
    assert form.post("autosave", kind="gazette").json()["success"] is False
    assert not Case.objects.exists()
    form.send("autosave", summary="請")
    assert Case.objects.get().case_type == "gazette"


def test_a_fonds_without_classes_says_so_with_a_link():
    level = make_level("905/01")
    form = Form.new(signed_in(), Case, level)
    (link,) = form.page.xpath("//a[.='指定分類表']/@href")
    assert link == f"/admin/pages/{level.get_parent().pk}/edit/"
    assert "分類" in form.refused("submit", summary="請整修案。").errors["class_0"]
    assert "還沒有分類。可以" not in Form.new(signed_in(), Case, make_level()).text


def test_the_dashboard_gives_the_first_steps_until_there_is_a_record():
    client = signed_in()
    assert "著錄第一筆紀錄" in client.get("/admin/").text
    make_case(live=False)
    assert "著錄第一筆紀錄" not in client.get("/admin/").text
