from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext_lazy as _

from archive.editing.signin import second_factor

_CODE_INPUT = {"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"}


class AccountForm(forms.Form):
    def __init__(self, request: HttpRequest, user: User) -> None:
        data: QueryDict | None = request.POST if request.method == "POST" else None
        super().__init__(data)
        self.request, self.user = request, user


class PasswordForm(AccountForm):
    """Asks for the account's password again. A wrong one counts towards the lock-out."""

    password = forms.CharField(
        label=_("Password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def clean_password(self) -> None:
        credentials = {"username": self.user.get_username(), "password": self.cleaned_data["password"]}
        if authenticate(self.request, **credentials) != self.user:
            raise forms.ValidationError(_("That is not your password."))


class CodeForm(AccountForm):
    code = forms.CharField(
        label=_("Verification code"),
        max_length=20,
        help_text=_("The six digits in your authenticator app, or one of your recovery codes."),
        widget=forms.TextInput(_CODE_INPUT),
    )

    def clean_code(self) -> None:
        if not second_factor.accepts(self.user, self.cleaned_data["code"]):
            raise forms.ValidationError(
                _("The code is wrong or has been used. Wait for the next one: each mistake makes the wait longer.")
            )


class EnrolmentForm(PasswordForm):
    code = forms.CharField(
        label=_("Verification code"),
        max_length=20,
        help_text=_("The six digits that the app now shows."),
        widget=forms.TextInput(_CODE_INPUT | {"inputmode": "numeric"}),
    )
