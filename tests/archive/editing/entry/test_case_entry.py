import threading

import pytest
from django.db import connection
from django.test import Client
from wagtail.models import Page

from archive.catalogue.tree import tree
from archive.fields import missing_required
from archive.models import Card, Case, Sitting
from authority.models import Entry
from codetables.book import codebook
from codetables.models import Classification, Code, Table
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_level

pytestmark = pytest.mark.django_db
PLACE = "003/09/03OA/05"


def complete(**changes):
    path = codebook().class_path(Classification.objects.get(name="議員報告案").pk)
    return {
        **{f"class_{depth}": item.pk for depth, item in enumerate(path)},
        "volume": "1",
        "summary": "請整修雲朵大橋案。",
        "date_start": "民國八十年四月八日",
        "date_end": "80/4/9",
        "first_page": "9",
        "last_page": "１２",
        "acquired_on": "94.1",
        **changes,
    }


def new_case(client=None, at=PLACE, query=""):
    return Form.new(client or signed_in(), Case, make_level(at), query)


def test_a_keyed_case_is_complete_with_its_defaults_and_numbered():
    new_case().send("submit", **complete(member="雲小明、笛布斯‧雲朵；霧 Wu Yun", tags="橋梁；水利, 交通"))

    case, book = Case.objects.get(), codebook()
    assert (case.identifier, case.scan_number) == ("003-09-03OA-01-5-4-2-00001", "003-09-03OA-01-0009-0012")
    assert (case.date_start, case.date_end, case.acquired_on) == ("1991-04-08", "1991-04-09", "2005-01-00")
    codes = [case.condition_id, case.acquisition_id, case.edition_id, case.source_id, *case.language_ids]
    assert [book.name(pk) for pk in codes] == ["良好", "承襲", "原件", "臺灣省議會", "中文"]
    assert (case.repository, case.shelf) == ("臺灣省諮議會", "圖書資料館三樓")
    assert case.parts.written("member") == ["雲小明", "笛布斯‧雲朵", "霧 Wu Yun"]
    assert all(name.entry_id for name in case.parts.names)
    assert case.parts.tags == ("橋梁", "水利, 交通")
    assert missing_required(case, tree().place_of(case), book) == []
    assert (case.live, Card.objects.get().review) == (False, "submitted")


@pytest.mark.parametrize("button", ["submit", "publish"])
def test_a_keyed_case_needs_every_required_field_to_go_further_than_a_draft(button):
    form = new_case(signed_in("審核人員"))
    required = {"class_0", "summary", "date_start", "date_end", "first_page", "last_page", "acquired_on"}
    assert set(form.refused(button).errors) == required
    assert set(form.refused(button, **complete(class_2="")).errors) == {"class_2"}
    form.send("save", summary="")
    assert not Case.objects.get().live


def other_category():
    top = Classification.objects.get(name="提案")
    outline = Classification.objects.create(scheme=top.scheme, parent=top, code="9", name="雲朵")
    return Classification.objects.create(scheme=top.scheme, parent=outline, code="1", name="別綱之目").pk


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("date_end", "80/4/7", "早於"),
        ("date_start", "80/2/30", "80/2/30"),
        ("last_page", "8", "末頁"),
        ("class_2", other_category, "別綱之目"),
        ("identifier", "JN0000000001", "先到的案"),
        ("number", "7", "先到的案"),
        ("number", "0", "案號"),
        ("term", "九十九十", "九十九十"),
        ("session", "", "大會別"),
        ("closes_on", "1999-12-31", "開放日期"),
        ("tags", "長" * 101, "100"),
    ],
)
def test_an_invalid_entry_gets_a_message_beside_its_field_and_loses_nothing(field, value, message):
    make_case(PLACE, identifier="JN0000000001", number=7, summary="先到的案")
    typed = complete(member="雲小明，林霧", opens_on="89/1/1", full_text="第一行\r\n第二行", sitting="12")
    typed |= {"related-identifier": "X-1", "related-name": "甲", "related-description": "乙"}
    typed[field] = value() if callable(value) else value

    drafted = new_case().refused("save", **typed)

    for back in (drafted, drafted.refused("submit")):
        assert list(back.errors) == [field] and message in back.errors[field]
        assert {name: back[name] for name in typed} == {name: str(value) for name, value in typed.items()}
    assert (Case.objects.count(), Sitting.objects.count(), Entry.objects.count()) == (1, 1, 0)


def test_a_generated_identifier_that_is_taken_names_the_other_record():
    make_case(PLACE, identifier="003-09-03OA-01-5-4-2-00001", volume=2, summary="先到的案")
    assert "先到的案" in new_case().refused("submit", **complete()).errors["identifier"]


def test_autosave_uses_no_number_and_adds_no_name_until_a_button_is_pressed():
    first, second = new_case(), new_case()
    first.send("autosave", **complete(member="雲小"))
    first.send("autosave", member="雲小明")
    assert list(Case.objects.values_list("number", "identifier")) == [(None, None)]
    assert not Entry.objects.exists()

    second.send("save", **complete(summary="後到先存"))
    first.send("save")

    assert dict(Case.objects.values_list("summary", "number")) == {"後到先存": 1, "請整修雲朵大橋案。": 2}
    assert Case.objects.get(number=2).parts.names[0].entry_id == Entry.objects.get(name="雲小明").pk


def test_the_second_of_two_offered_one_number_is_told_of_its_own():
    first, second = new_case(), new_case()
    assert first["number"] == second["number"] == "00001"
    first.send(**complete(volume="0"))
    told = Form(second.client, second.client.get(second.send(**complete(volume="0")).url))
    assert told["number"] == "00002" and "改編為第 2 案" in told.text


def test_people_saving_at_once_never_get_the_same_number(transactional_db):
    forms, typed = [new_case() for _ in range(6)], complete(member="雲小明")
    together, statuses = threading.Barrier(len(forms)), []

    def save(form):
        together.wait()
        statuses.append(form.post("submit", **typed, sitting="8").status_code)
        connection.close()

    threads = [threading.Thread(target=save, args=[form]) for form in forms]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]

    assert statuses == [302] * 6
    assert sorted(Case.objects.values_list("number", flat=True)) == [1, 2, 3, 4, 5, 6]
    assert (Sitting.objects.get(code="08").numchild, Entry.objects.count()) == (6, 1)
    assert not any(Page.find_problems())


def test_the_next_form_carries_over_and_advances():
    make_case(PLACE, number=50, case_type="gazette")
    form = new_case()
    typed = complete(kind="gazette", sitting="6", number="10", chair="雲大同", member="林霧", secrecy="secret")

    following = Form(form.client, form.client.get(form.send("save-next", **typed).url))

    expected = {"kind": "gazette", "sitting": "06", "volume": "01", "class_2": str(typed["class_2"])}
    expected |= {"date_start": "1991-04-08", "chair": "雲大同", "number": "00011", "first_page": "0013"}
    expected |= {"summary": "", "member": "", "last_page": "", "secrecy": "ordinary"}
    assert {name: following[name] for name in expected} == expected
    assert "003-09-03OA-01-5-4-02-00011" in following.text


def test_a_draft_that_comes_back_with_a_problem_still_offers_to_go_on_to_the_next():
    form = new_case()
    form.send("autosave", **complete())
    buttons = "//button[@value='next-record']/@name"
    assert form.refused("submit-next", last_page="1").page.xpath(buttons) == ["action-save", "action-submit"]
    assert Form.of(form.client, make_case()).page.xpath(buttons) == []


def test_checking_shows_identifiers_and_problems_and_saves_nothing():
    make_case("003/10/01EA", number=4, volume=3)
    form = new_case()
    typed = complete(term="第十屆", session="201", sitting="", volume="下", date_end="80/3")

    answer = form.client.post(f"{form.address}?check", form.values | typed).json()

    assert answer["identifier"] == "003-10-01EA-03-5-4-2-00005"
    assert (answer["scan_number"], answer["offer"]["number"]) == ("003-10-01EA-03-0009-0012", "00005")
    assert "民國80年4月8日" in answer["echoes"]["date_start"] and list(answer["problems"]) == ["date_end"]
    assert Case.objects.count() == 1


def test_a_draft_follows_its_place_until_published_and_then_stays():
    reviewer = signed_in("審核人員")
    new_case(reviewer).send(**complete())
    Form.of(reviewer, Case.objects.get()).send("publish", term="10", session="1", sitting="")
    Form.of(reviewer, Case.objects.get()).send("publish", term="8", volume="2", identifier="OTHER-1")

    case = Case.objects.get()
    assert (case.identifier, case.url, case.volume) == ("003-10-01OA-01-5-4-2-00001", f"/003/10/01OA/{case.slug}/", 2)
    assert Client().get(case.url).status_code == 200
    assert not any(Page.find_problems())


def test_a_retired_code_is_not_offered_or_accepted():
    code = Code.objects.get(table=Table.EDITION, name="影本")
    code.retired = True
    code.save()
    form = new_case()
    assert form.options("edition") == ["原件", "複本", "其他"]
    assert list(form.refused(edition=code.pk).errors) == ["edition"]


@pytest.mark.parametrize("text", ["\0", "9" * 400, "<b>", '{"member": {"甲": 99999999999999999999}}', "[[", "²"])
def test_nonsense_in_every_field_at_once_is_no_server_error(text):
    form = new_case(query=f"?after={text}")
    typed = dict.fromkeys(set(form.values) - {"csrfmiddlewaretoken", "next"}, text)
    assert form.client.post(f"{form.address}?check", typed).status_code == 200
    assert form.refused("submit", **typed).errors


def test_a_preview_saves_nothing():
    form = new_case()
    assert form.client.post(f"{form.address}preview/", form.values | complete(member="雲小明")).json()["is_valid"]
    assert "雲小明" in form.client.get(f"{form.address}preview/").content.decode()
    assert not (Case.objects.exists() or Entry.objects.exists())
