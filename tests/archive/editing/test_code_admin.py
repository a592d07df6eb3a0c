import pytest
from django.urls import reverse
from wagtail.models import ModelLogEntry

from authority.models import Entry
from codetables.book import codebook
from codetables.models import Classification, Code, Scheme, Table
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_level, make_tape

pytestmark = pytest.mark.django_db


def address(model, view, *args):
    return reverse(model.snippet_viewset.get_url_name(view), args=args)


def delete(client, *rows, bulk):
    model = type(rows[0])
    if not bulk:
        return client.post(address(model, "delete", rows[0].pk), follow=True)
    action = reverse("wagtail_bulk_action", args=["codetables", model._meta.model_name, "delete"])
    return client.post(f"{action}?next=/admin/&" + "&".join(f"id={row.pk}" for row in rows), follow=True)


def code(table, text):
    return codebook().by_code(table, text) or codebook().by_name(table, text)


def pending(**typed):
    Form.of(signed_in(), make_case()).send(**typed)


USES = {
    "a column": (Table.EDITION, "影本", lambda row: make_case(edition_id=row.pk)),
    "a list": (Table.LANGUAGE, "日文", lambda row: make_case(language_ids=[0, row.pk])),
    "a level": (Table.SESSION, "07EA", lambda row: make_level("003/01/07EA")),
    "a volume": (Table.VOLUME, "44", lambda row: make_case(volume=44)),
    "an issue": (Table.ISSUE, "12", lambda row: make_case(issues=[1, 12])),
    "a reel": (Table.REEL, "7", lambda row: make_tape(reel=7)),
    "a pending column": (Table.EDITION, "影本", lambda row: pending(edition=row.pk)),
    "a pending list": (Table.FILE_FORMAT, "JPG檔", lambda row: pending(file_format=row.pk)),
    "a pending number": (Table.VOLUME, "44", lambda row: pending(volume="44")),
    "the program": (Table.SECRECY, "secret", lambda row: None),
}


@pytest.mark.parametrize("use", USES)
def test_a_code_in_use_cannot_be_deleted_alone_or_in_bulk(use):
    table, text, make_use = USES[use]
    row, spare, client = code(table, text), code(Table.EDITION, "複本"), signed_in()
    make_use(row)
    for bulk in (False, True):
        assert "不能刪除" in delete(client, row, spare, bulk=bulk).content.decode()
    assert Code.objects.filter(pk__in=[row.pk, spare.pk]).count() == 2


@pytest.mark.parametrize("bulk", [False, True])
def test_an_unused_code_is_deleted_logged_and_no_longer_offered(bulk):
    make_case(volume=4, issues=[44], language_ids=[code(Table.LANGUAGE, "中文").pk])
    rows, client = [code(Table.LANGUAGE, "日文"), code(Table.VOLUME, "44")], signed_in()
    for row in rows:
        delete(client, row, bulk=bulk)
    assert not {row.pk for row in rows} & set(codebook().codes)
    logged = ModelLogEntry.objects.filter(action="wagtail.delete", user__isnull=False)
    assert sorted(logged.values_list("label", flat=True)) == ["日文", "第四十四卷"]


def test_classes_schemes_and_agency_categories_in_use_stay():
    leaf, client = Classification.objects.get(name="議員報告案"), signed_in()
    make_case(classification_id=leaf.pk)
    category = Code.objects.create(table=Table.AGENCY_CATEGORY, name="雲朵廳處")
    Entry.objects.create(kind="agency", name="雲朵局", category=category)
    for row in (leaf, leaf.parent, leaf.scheme, category):
        assert "不能刪除" in delete(client, row, bulk=False).content.decode()
        row.refresh_from_db()


def test_a_fixed_table_can_be_reworded_and_nothing_else():
    row, client = code(Table.RESTRICTION, "readers"), signed_in()
    typed = {"table": Table.EDITION, "code": "x", "name": "限館內閱覽", "sort_order": 2, "retired": "on"}
    client.post(address(Code, "edit", row.pk), typed)
    row = Code.objects.get(pk=row.pk)
    assert (row.table, row.code, row.name, row.retired) == (Table.RESTRICTION, "readers", "限館內閱覽", False)
    assert ModelLogEntry.objects.get(action="wagtail.edit").label == "限館內閱覽"
    refused = client.post(address(Code, "add"), typed | {"table": Table.SECRECY})
    assert list(refused.context["form"].errors) == ["table"]


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"table": Table.TERM, "code": "甲"}, "code"),
        ({"table": Table.SESSION, "code": "101"}, "code"),
        ({"table": Table.INTERPELLATION, "code": "D-7"}, "code"),
        ({"table": Table.EDITION, "name": "其它"}, "name"),
        ({"table": Table.EDITION, "name": ""}, "name"),
        ({"table": Table.EDITION, "sort_order": ""}, "sort_order"),
    ],
)
def test_a_wrong_code_gets_a_message(typed, field):
    response = signed_in().post(address(Code, "add"), {"name": "新代碼", "sort_order": 0} | typed)
    assert list(response.context["form"].errors) == [field]


def test_a_class_cannot_be_moved_so_that_its_branch_grows_too_deep():
    outline, client = Classification.objects.get(name="總綱"), signed_in()
    top = Classification.objects.create(scheme=outline.scheme, code="1", name="雲朵")
    below = Classification.objects.create(scheme=outline.scheme, parent=top, code="1", name="雲朵綱")
    edit, typed = address(Classification, "edit", outline.pk), {"code": "1", "name": "總綱"}
    assert list(client.post(edit, typed | {"parent": below.pk}).context["form"].errors) == ["parent"]
    client.post(edit, typed | {"parent": top.pk, "retired": "on"})
    assert (codebook().classes[outline.pk].parent_id, codebook().classes[outline.pk].retired) == (top.pk, True)


@pytest.mark.parametrize(("model", "word"), [(Code, "影本"), (Scheme, "檔案分類表"), (Classification, "總務")])
def test_lists_are_searched_and_rows_open(model, word):
    client = signed_in()
    (row,) = client.get(address(model, "list"), {"q": word}).context["object_list"]
    for view in ("edit", "history"):
        assert word in client.get(address(model, view, row.pk)).content.decode()
