import lxml.html
import pytest
from django.contrib.auth.models import Group, Permission
from django.urls import reverse

from tests.support.entry_form import signed_in

pytestmark = pytest.mark.django_db


def test_saving_a_group_changes_only_what_was_ticked():
    client, group = signed_in("系統管理人員"), Group.objects.get(name="建檔人員")
    names = dict(Permission.objects.values_list("pk", "name"))
    held, on_pages = set(group.permissions.all()), set(group.page_permissions.values_list("page", "permission"))
    address = reverse("wagtailusers_groups:edit", args=[group.pk])
    form = lxml.html.fromstring(client.get(address).text).xpath("//form[.//*[@name='permissions']]")[0]
    added = Permission.objects.get(codename="change_entry")
    assert added not in held
    assert form.xpath("//label[@for=//input[@name='permissions'][@value=$pk]/@id]/text()", pk=added.pk) == [
        "修改 權威款目"
    ]
    values = {}
    for name, value in [*form.form_values(), ("permissions", added.pk)]:
        values.setdefault(name, []).append(value)
    assert client.post(address, values).status_code == 302
    assert set(group.permissions.all()) == held | {added}
    assert set(group.page_permissions.values_list("page", "permission")) == on_pages
    assert dict(Permission.objects.values_list("pk", "name")) == names
