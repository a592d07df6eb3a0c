"""The five groups and the review workflow. Each grant is made once, so staff's changes to them last."""

from typing import NamedTuple

from django.contrib.auth.models import Group, Permission
from wagtail.models import GroupPagePermission, Page, Task, Workflow, WorkflowPage, WorkflowTask

from archive.catalogue.levels import home_page
from archive.models.review_task import ReviewTask
from codetables.models import ShippedItem
from codetables.shipped import first_time

ADMINISTRATORS, CATALOGUERS, REVIEWERS = "系統管理人員", "建檔人員", "審核人員"
NAME_MAINTAINERS, READERS = "權威檔維護人員", "閱覽者"
WORKFLOW, TASK = "編目審核", "審核"


class Grants(NamedTuple):
    """`models` are Django permissions, or None for all of them. `pages` are Wagtail's, on the home page."""

    models: tuple[str, ...] | None
    pages: tuple[str, ...] = ()


def _all_actions(app: str, *models: str) -> tuple[str, ...]:
    return tuple(f"{app}.{action}_{model}" for model in models for action in ("add", "change", "delete", "view"))


_CATALOGUING = (
    "wagtailadmin.access_admin",
    "archive.add_import",
    "archive.add_scan",
    "authority.view_entry",
    *_all_actions("codetables", "code", "scheme", "classification"),
)
_REVIEWING = ("add", "change", "publish", "lock", "unlock")
ROLES = {
    ADMINISTRATORS: Grants(None, (*_REVIEWING, "bulk_delete")),
    CATALOGUERS: Grants(_CATALOGUING, ("add", "change")),
    REVIEWERS: Grants((*_CATALOGUING, "archive.change_scan", "archive.delete_scan"), _REVIEWING),
    NAME_MAINTAINERS: Grants(
        ("wagtailadmin.access_admin", "authority.merge_entry", *_all_actions("authority", "entry"))
    ),
    READERS: Grants(("archive.view_restricted_files",)),
}


def install_roles() -> None:
    """Creates the five groups and the review workflow."""
    if first_time("roles:without-wagtail-defaults"):
        _remove_wagtail_defaults()
    for name, grants in ROLES.items():
        if first_time(f"group:{name}"):
            grant_pages(Group.objects.get_or_create(name=name)[0], grants.pages, home_page())
        if group := Group.objects.filter(name=name).first():
            _grant_new_permissions(group, grants.models)
    if first_time("workflow:review"):
        workflow = Workflow.objects.create(name=WORKFLOW)
        WorkflowTask.objects.create(workflow=workflow, task=ReviewTask.objects.create(name=TASK), sort_order=0)
        WorkflowPage.objects.update_or_create(page=home_page(), defaults={"workflow": workflow})


def group_for_fonds(role: str, fonds: Page) -> Group:
    """A group that has one of the roles in one fonds alone."""
    group, made = Group.objects.get_or_create(name=f"{role}（{fonds.slug}）")
    if made:
        known = _permissions()
        group.permissions.set([known[name] for name in ROLES[role].models or ()])
        grant_pages(group, ROLES[role].pages, fonds)
    return group


def grant_pages(group: Group, actions: tuple[str, ...], page: Page) -> None:
    known = _permissions()
    for action in actions:
        GroupPagePermission.objects.get_or_create(
            group=group, page=page, permission_id=known[f"wagtailcore.{action}_page"]
        )


def _permissions() -> dict[str, int]:
    rows = Permission.objects.values_list("content_type__app_label", "codename", "pk")
    return {f"{app}.{codename}": pk for app, codename, pk in rows}


def _grant_new_permissions(group: Group, names: tuple[str, ...] | None) -> None:
    known, prefix = _permissions(), f"grant:{group.name}:"
    granted = set(ShippedItem.objects.filter(key__startswith=prefix).values_list("key", flat=True))
    new = [name for name in (known if names is None else names) if prefix + name not in granted]
    ShippedItem.objects.bulk_create(ShippedItem(key=prefix + name) for name in new)
    group.permissions.add(*(known[name] for name in new))


def _remove_wagtail_defaults() -> None:
    Workflow.objects.filter(name="Moderators approval", workflow_states=None).delete()
    Task.objects.filter(name="Moderators approval", task_states=None).delete()
    Group.objects.filter(name__in=["Editors", "Moderators"], user=None).delete()
