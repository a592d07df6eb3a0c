from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from authority.models import Entry
from tests.support.factories import make_case
from tests.support.pages import links, listed, read, text_of
from tests.support.searching import entry_of

pytestmark = pytest.mark.django_db

BY_STROKES = ["丁雲朵", "王一朵", "王雲朵", "李雲朵", "林雲朵", "陳雲朵", "黃雲朵", "蔡雲朵", "謝雲朵"]


def test_names_are_listed_by_stroke_count(client):
    make_case(member=sorted(BY_STROKES, reverse=True))

    def names(**params):
        return [text for text, _url in links(read(client, "/names/", **params).find_class("names-list")[0])]

    assert names() == names(term="003-09") == BY_STROKES
    Entry.objects.update(stroke_key="")
    import_module("authority.migrations.0003_stroke_order").fill_keys(apps, connection.schema_editor())
    assert names() == BY_STROKES
    entry = Entry.objects.get(name="謝雲朵")
    entry.name = "方雲朵"
    entry.save()
    assert names()[1] == "方雲朵"


def test_a_persons_page_keeps_the_role_in_its_chart_and_links(client):
    person = entry_of(make_case(summary="提案", member=["林雲朵"], tags=["路"], date_start="1990-01-01"))
    make_case(summary="連署", member=["陳晨曦"], cosigner=["林雲朵"], tags=["路", "橋"], date_start="1991-01-01")
    page = read(client, f"/names/{person}/", role="member")
    assert listed(page) == ["提案"] and "1991" not in text_of(page.find(".//table"))
    searches = links(page, "//main//a[starts-with(@href, '/search/')]")
    assert len(searches) >= 4 and {tuple(listed(read(client, url))) for _text, url in searches} == {("提案",)}
    assert [text[-1] for text, _url in links(page.find_class("names-tabs")[0])] == ["2", "1", "1"]
    (form,) = read(client, "/search/advanced/", person=person, role="member").find_class("advanced")
    assert client.get(form.action, dict(form.form_values()) | {"submit": 1}).url == searches[0][1]
