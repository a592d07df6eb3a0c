import pytest
from django.contrib.auth.models import Group, Permission
from wagtail.models import GroupPagePermission, Workflow

from archive.editing import roles
from tests.support.factories import make_case, make_user

pytestmark = pytest.mark.django_db

CHECKED = [
    "wagtailadmin.access_admin",
    "archive.add_import",
    "archive.add_scan",
    "codetables.change_code",
    "authority.merge_entry",
    "archive.view_restricted_files",
    "auth.change_user",
]


@pytest.mark.parametrize(
    ("group", "held", "edits", "publishes"),
    [
        ("系統管理人員", CHECKED, True, True),
        ("建檔人員", CHECKED[:4], True, False),
        ("審核人員", CHECKED[:4], True, True),
        ("權威檔維護人員", [CHECKED[0], CHECKED[4]], False, False),
        ("閱覽者", [CHECKED[5]], False, False),
    ],
)
def test_each_group_may_do_its_job_and_no_more(group, held, edits, publishes):
    user = make_user(group)
    tester = make_case().permissions_for_user(user)
    assert [name for name in CHECKED if user.has_perm(name)] == held
    assert (tester.can_edit(), tester.can_publish()) == (edits, publishes)


def test_setup_leaves_five_groups_and_one_workflow():
    roles.install_roles()
    assert set(Group.objects.values_list("name", flat=True)) == set(roles.ROLES)
    assert make_case().get_workflow() == Workflow.objects.get()


def test_setup_keeps_what_staff_changed():
    cataloguers = Group.objects.get(name="建檔人員")
    cataloguers.permissions.remove(Permission.objects.get(codename="add_import"))
    GroupPagePermission.objects.filter(group=cataloguers, permission__codename="change_page").delete()
    Group.objects.filter(name="閱覽者").update(name="讀者")
    roles.install_roles()
    assert not cataloguers.permissions.filter(codename="add_import").exists()
    assert cataloguers.page_permissions.count() == 1
    assert not Group.objects.filter(name="閱覽者").exists()
