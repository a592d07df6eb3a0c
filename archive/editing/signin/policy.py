"""The administrators' page for two-factor sign-in: require it of staff, and reset an account's."""

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin import messages
from wagtail.admin.menu import MenuItem
from wagtail.log_actions import LogActionRegistry, log

from archive.editing.admin_page import AdminPage
from archive.editing.signin import second_factor
from archive.models import SignInPolicy

PERMISSIONS = ("archive.change_signinpolicy", "auth.change_user")
TITLE = _("Two-factor sign-in")
_RESET = "yishi.reset_second_factor"


def reset_second_factor(user: User) -> None:
    second_factor.remove(user)
    log(user, _RESET)


class PolicyPage(AdminPage):
    template_name, page_title, header_icon = "archive/editing/second_factor/policy.html", TITLE, "lock"

    def allowed(self) -> bool:
        return self.request.user.has_perms(PERMISSIONS)

    def get(self, request: HttpRequest) -> HttpResponse:
        is_required = SignInPolicy.objects.filter(staff_need_second_factor=True).exists()
        return self.show(is_required=is_required, accounts=self.page_of(_enrolled(), "accounts"))

    def post(self, request: HttpRequest) -> HttpResponse:
        if "save" in request.POST:
            required = {"staff_need_second_factor": "required" in request.POST}
            if not SignInPolicy.objects.update(**required):
                SignInPolicy.objects.create(**required)
            messages.success(request, _("The setting has been saved."))
        for user in [user for user in _enrolled() if str(user.pk) in request.POST.getlist("reset")]:
            reset_second_factor(user)
            messages.success(request, _("Two-factor sign-in was reset for %(name)s.") % {"name": user.get_username()})
        return redirect("sign_in_policy")


def _enrolled() -> QuerySet[User]:
    return User.objects.filter(totpdevice__confirmed=True).distinct().order_by("username")


class PolicyMenuItem(MenuItem):
    def is_shown(self, request: HttpRequest) -> bool:
        return request.user.has_perms(PERMISSIONS)


@hooks.register("register_admin_urls")
def policy_urls() -> list[URLPattern]:
    return [path("two-factor/", PolicyPage.as_view(), name="sign_in_policy")]


@hooks.register("register_settings_menu_item")
def policy_menu_item() -> MenuItem:
    return PolicyMenuItem(TITLE, reverse_lazy("sign_in_policy"), name="two-factor", icon_name="lock", order=610)


@hooks.register("register_account_menu_item")
def own_second_factor(request: HttpRequest) -> dict[str, object]:
    help_text = _("Sign in with a code from an authenticator app as well as your password.")
    return {"url": reverse("second_factor"), "label": TITLE, "help_text": help_text}


@hooks.register("register_log_actions")
def policy_log_actions(actions: LogActionRegistry) -> None:
    actions.register_action(_RESET, _("Reset two-factor sign-in"), _("Two-factor sign-in was reset"))
