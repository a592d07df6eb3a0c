"""The second step of signing in, and an account's own settings for it."""

from base64 import b32encode

import segno
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from archive.editing.signin import second_factor, sessions
from archive.editing.signin.forms import CodeForm, EnrolmentForm
from archive.editing.signin.views import SignInView
from codetables.locks import write_lock

_NEW_KEY = "new_app_key"


def _next_address(request: HttpRequest) -> str:
    return SignInView(request=request).get_redirect_url() or "/"


def _page(request: HttpRequest, name: str, **context: object) -> HttpResponse:
    return render(request, f"archive/editing/second_factor/{name}.html", context | {"next": _next_address(request)})


@never_cache
def code(request: HttpRequest) -> HttpResponse:
    onward = _next_address(request)
    if request.user.is_authenticated:
        return redirect(onward)
    if (user := sessions.awaiting_code(request)) is None:
        return redirect_to_login(onward)
    if (app_id := second_factor.standing(user)[0]) is None:
        return redirect(f"{reverse('second_factor')}?{urlencode({'next': onward})}")
    form = CodeForm(request, user)
    if form.is_valid():
        sessions.note_passed(request, app_id)
        return redirect(onward)
    return _page(request, "code", form=form)


@never_cache
def manage(request: HttpRequest) -> HttpResponse:
    user = request.user if isinstance(request.user, User) else sessions.awaiting_code(request)
    if user is None:
        return redirect_to_login(request.get_full_path())
    app_id, is_required = second_factor.standing(user)
    if app_id is None:
        return _enrol(request, user, is_required)
    if request.user.is_anonymous:
        return redirect(f"{reverse('login_code')}?{urlencode({'next': request.path})}")
    form = CodeForm(request, user)
    if not form.is_valid():
        return _page(
            request, "manage", form=form, is_required=is_required, left=second_factor.recovery_codes_left(user)
        )
    if "remove" not in request.POST:
        return _page(request, "recovery_codes", codes=second_factor.new_recovery_codes(user))
    second_factor.remove(user)
    sessions.note_passed(request, None)
    return redirect("second_factor")


def _enrol(request: HttpRequest, user: User, is_required: bool) -> HttpResponse:
    app = TOTPDevice(user=user, key=request.session.setdefault(_NEW_KEY, default_key()))
    form = EnrolmentForm(request, user)
    if form.is_valid():
        with write_lock():
            has_none = second_factor.standing(user)[0] is None
            app_id = second_factor.enrol(user, app.key, form.cleaned_data["code"]) if has_none else None
            codes = second_factor.new_recovery_codes(user) if app_id else []
        if app_id:
            del request.session[_NEW_KEY]
            sessions.note_passed(request, app_id)
            request.user = user
            return _page(request, "recovery_codes", codes=codes)
        form.add_error("code", _("That is not the code. Check that the phone's clock is right, and try the next one."))
    key = b32encode(app.bin_key).decode()
    picture = segno.make_qr(app.config_url).svg_data_uri(scale=4, light="white")
    spaced = " ".join(key[start : start + 4] for start in range(0, len(key), 4))
    return _page(request, "enrol", form=form, is_required=is_required, picture=picture, key=spaced)
