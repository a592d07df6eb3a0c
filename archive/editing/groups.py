"""Wagtail's group form, less the permissions for images, documents and collections, which this site does not use."""

from functools import cached_property
from typing import Any

from wagtail.users.forms import GroupPagePermissionFormSet
from wagtail.users.views import groups


class PagePermissionsOnly(groups.PermissionPanelFormsMixin):
    @cached_property
    def permission_panel_forms(self) -> list[Any]:
        return [GroupPagePermissionFormSet(**self.get_permission_panel_form_kwargs(GroupPagePermissionFormSet))]


class CreateView(PagePermissionsOnly, groups.CreateView):
    pass


class EditView(PagePermissionsOnly, groups.EditView):
    pass


class GroupViewSet(groups.GroupViewSet):
    add_view_class, edit_view_class = CreateView, EditView


group_views = GroupViewSet("wagtailusers_groups", url_prefix="groups")
