"""Wagtail's group form, less the permissions for images, documents and collections, which this site does not use."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.contrib.auth.models import Permission
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from wagtail.models import PAGE_PERMISSION_TYPES
from wagtail.users import forms
from wagtail.users.views import groups

_ACTIONS = {"add": _("Add"), "change": _("Change"), "delete": _("Delete")}
_PAGE_ACTIONS = {codename: label for codename, label, _meaning in PAGE_PERMISSION_TYPES}


class TranslatedPermissions(QuerySet[Permission]):
    """Django stores the names of permissions in English, and the form reads them to a screen reader."""

    def __iter__(self) -> Iterator[Any]:
        for row in super().__iter__():
            if isinstance(row, Permission):
                action = row.codename.removesuffix(f"_{row.content_type.model}")
                row.name = f"{_ACTIONS[action]} {row.content_type.name}" if action in _ACTIONS else row.name
            yield row


class GroupForm(forms.GroupForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["permissions"]
        field.queryset = TranslatedPermissions(Permission, field.queryset.query)


class PagePermissionsForm(forms.PagePermissionsForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["page"].label = _("Page")
        self.fields["permissions"].label_from_instance = lambda permission: _PAGE_ACTIONS[permission.codename]


class PagePermissionsFormSet(forms.GroupPagePermissionFormSet):
    form = PagePermissionsForm


class PagePermissionsOnly(groups.PermissionPanelFormsMixin):
    @cached_property
    def permission_panel_forms(self) -> list[Any]:
        return [PagePermissionsFormSet(**self.get_permission_panel_form_kwargs(PagePermissionsFormSet))]


class CreateView(PagePermissionsOnly, groups.CreateView):
    pass


class EditView(PagePermissionsOnly, groups.EditView):
    pass


class GroupViewSet(groups.GroupViewSet):
    add_view_class, edit_view_class = CreateView, EditView

    def get_form_class(self, for_update: bool = False) -> type[GroupForm]:
        return GroupForm


group_views = GroupViewSet("wagtailusers_groups", url_prefix="groups")
