from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext as _


class SignInView(views.LoginView):
    template_name = "archive/editing/sign_in.html"
    next_page = "/"

    def get_context_data(self, **kwargs: object) -> dict[str, object]:
        return super().get_context_data(**kwargs, mails_passwords=settings.WAGTAIL_PASSWORD_RESET_ENABLED)

    def get_redirect_url(self, *args: Any) -> str:
        address = super().get_redirect_url(*args)
        # Django would take a bare word for the name of a route.
        return address if address.isprintable() and address.startswith(("/", "http")) else ""


class SignOutView(views.LogoutView):
    next_page = "/"

    def get_redirect_url(self, *args: Any) -> str:
        """Always the home page: the page that someone leaves may not exist for the public."""
        return ""


class PasswordView(views.PasswordChangeView):
    """Readers have no admin in which to change the password that they were given."""

    template_name = "archive/editing/password.html"
    success_url = reverse_lazy("password")

    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        messages.success(self.request, _("Your password has been changed."))
        return super().form_valid(form)
