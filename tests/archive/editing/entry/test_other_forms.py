"""The forms of file items and levels, and the screen that starts a run of keying."""

import datetime

import pytest
from django.test import Client
from django.urls import reverse
from wagtail.models import Page

from archive.catalogue import levels
from archive.editing.roles import group_for_fonds
from archive.models import Case, FileItem, Fonds, Session, Term
from codetables.book import codebook
from codetables.models import Classification
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_file_item, make_fonds, make_level, make_user

pytestmark = pytest.mark.django_db


def start(client, **typed):
    return client.post(reverse("entry_start"), {"fonds": make_fonds().pk, "kind": "file", **typed}, follow=True)


def test_a_file_item_needs_its_number_and_goes_to_the_series_of_its_class():
    make_file_item(identifier="0030180162007", summary="先到的件")
    client = signed_in()
    form = Form(client, start(client))
    assert set(form.refused("submit").errors) == {"identifier", "summary", "page_count"}
    path = codebook().class_path(Classification.objects.get(name="本會大會").pk)
    typed = {f"class_{depth}": item.pk for depth, item in enumerate(path)} | {"summary": "雲朵函。", "page_count": "9"}
    assert "先到的件" in form.refused("submit", identifier="0030180162007", **typed).errors["identifier"]

    form.send("submit", identifier="0030180162008", date="62/4")

    item = FileItem.objects.get(identifier="0030180162008")
    assert (item.get_parent().title, item.classification.name, item.date) == ("總務", "本會大會", "1973-04-00")
    assert not any(Page.find_problems())


@pytest.mark.parametrize("group", ["建檔人員", "審核人員"])
def test_a_published_item_follows_its_class_when_the_edit_is_published(group):
    item = make_file_item()
    form = Form.of(signed_in(group), item)
    form.send("publish", class_0=Classification.objects.get(name="總務").pk)
    if group == "建檔人員":
        assert FileItem.objects.get().get_parent().title == "未分類檔案"
        Form.of(signed_in("審核人員"), item).send("publish")
    assert FileItem.objects.get().get_parent().title == "總務"
    assert Client().get(f"/id/{item.identifier}/", follow=True).status_code == 200


def test_starting_makes_missing_levels_as_drafts_and_is_remembered():
    client = signed_in()
    form = Form(client, start(client, kind="gazette", term="第十二屆", session="第二次臨時大會"))
    assert (form["kind"], form["term"], form["session"]) == ("gazette", "12", "02EA")
    assert not Session.objects.get().live
    assert client.get(reverse("entry_start")).context["form"]["session"].value() == "02EA"
    assert list(start(client, kind="tape", sitting="3", term="1").context["form"].errors) == ["session"]


def test_staff_of_one_fonds_start_and_carry_over_only_there(client):
    user, theirs = make_user(), make_case("003/09", chair=["雲大同"])
    user.groups.add(group_for_fonds("建檔人員", make_fonds("005a")))
    client.force_login(user)
    assert list(start(client).context["form"].errors) == ["fonds"]
    assert "雲大同" not in Form.new(client, Case, make_level("005a/01"), f"?after={theirs.pk}").text


def test_a_new_fonds_takes_its_settings_and_gives_its_cases_their_defaults():
    client = signed_in("系統管理人員")
    form = Form.new(client, Fonds, levels.home_page())
    assert list(form.refused(code="3", title="重複").errors) == ["code"]
    form.send("publish", code="5A", title="雲朵縣議會", default_shelf="二樓", closes_on="民國120年1月1日")

    fonds = Fonds.objects.get(code="005a")
    assert (fonds.holder, fonds.council, fonds.closes_on) == ("雲朵縣議會", "005a", datetime.date(2031, 1, 1))
    case = Form.new(client, Case, make_level("005a/01"))
    assert (codebook().name(int(case["source"])), case["repository"], case["shelf"]) == (
        "雲朵縣議會",
        "雲朵縣議會",
        "二樓",
    )


def test_a_level_is_named_by_its_code_which_is_fixed_once_it_holds_records():
    client = signed_in()
    form = Form.new(client, Term, make_fonds())
    assert list(form.refused(code="").errors) == list(form.refused(code="甲").errors) == ["code"]
    form.send(code="第八屆")
    Form.of(client, Term.objects.get()).send(code="9")
    assert list(Term.objects.values_list("code", "title", "live")) == [("09", "第九屆", False)]

    make_case("003/09")
    Form.of(signed_in("審核人員"), Term.objects.get()).send("publish", code="10", description="說明")
    assert list(Term.objects.values_list("code", "description", "live")) == [("09", "說明", True)]


def test_the_home_page_still_edits():
    Form.of(signed_in("系統管理人員"), levels.home_page()).send("publish", title="雲朵史料庫")
    assert levels.home_page().title == "雲朵史料庫"
