"""Wagtail's list of users, with each one's groups, lock and second factor."""

from functools import cached_property

from django import forms
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice
from wagtail.admin.ui.tables import BooleanColumn, Column
from wagtail.users.forms import UserEditForm
from wagtail.users.views import users

from archive.editing.signin.locks import locked_names


class IndexView(users.IndexView):
    @cached_property
    def columns(self) -> list[Column]:
        locked = locked_names()
        tick, name, username, _level, active, last_login = users.IndexView.columns.func(self)
        username.width = last_login.width = active.width = None
        return [
            *(tick, name, username),
            Column("groups", label=_("Groups"), accessor=_groups_of),
            active,
            Column("lock", label=_("Lock-out"), accessor=lambda u: _("Locked out") if u.username in locked else ""),
            BooleanColumn("has_app", label=_("Two-factor sign-in")),
            last_login,
        ]

    def get_base_queryset(self) -> QuerySet[User]:
        apps = TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)
        return super().get_base_queryset().annotate(has_app=Exists(apps)).prefetch_related("groups")


def _groups_of(user: User) -> str:
    return "、".join([_("Administrator")] * user.is_superuser + [group.name for group in user.groups.all()])


class EditForm(UserEditForm):
    # A reader who made their own account gave one whole name.
    last_name = forms.CharField(label=UserEditForm.base_fields["last_name"].label, max_length=150, required=False)


class UserViewSet(users.UserViewSet):
    index_view_class = IndexView

    def get_form_class(self, for_update: bool = False) -> type[forms.ModelForm]:
        return EditForm if for_update else super().get_form_class()
