"""Suspends a session that has not passed its second factor, or that staff left idle.

To every view, a suspended session is an anonymous one. So the rule holds whichever view checked the password.
"""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import AnonymousUser, User
from django.contrib.auth.signals import user_logged_in
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.functional import SimpleLazyObject
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from archive.editing.signin import second_factor

PASSWORD_AT, ACTIVE_AT, PASSED_APP = "password_at", "active_at", "passed_app"
SECONDS_FOR_CODE = 15 * 60
# Noting each request would make every page a write.
_NOTED_EVERY = 30


class SessionRulesMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        request.user = SimpleLazyObject(lambda: _admitted(request))  # type: ignore[assignment]
        request.META["CSRF_COOKIE_BEFORE"] = request.META.get("CSRF_COOKIE")

    def process_view(
        self, request: HttpRequest, view: Callable[..., HttpResponse], *rest: object
    ) -> HttpResponse | None:
        """This comes after the CSRF check, so only a form of our own is handed back."""
        if not (_is_admin_form(request) and request.user.is_anonymous and auth.SESSION_KEY in request.session):
            return None
        if not request.accepts("text/html"):  # An autosave, which shows this beside its indicator.
            message = _("Your session has ended. Save the form yourself, and you will be asked to sign in.")
            return JsonResponse(
                {"success": False, "error_code": "blocked_by_hook", "error_message": message}, status=400
            )
        if (
            request.headers.get("Sec-Fetch-Mode", "navigate") == "navigate"
            and "X-Requested-With" not in request.headers
        ):
            posted = [(name, value) for name, values in request.POST.lists() for value in values]
            context = {"posted": posted, "files": [file.name for _name, some in request.FILES.lists() for file in some]}
            response = render(request, "archive/editing/kept_form.html", context, status=403)
            add_never_cache_headers(response)
            return response
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        signed_in = request.META.get("SIGNED_IN_USER")
        if signed_in and response.status_code == 302 and not has_passed(request, signed_in):
            response["Location"] = f"{reverse('login_code')}?{urlencode({'next': response['Location']})}"
        return response


def _admitted(request: HttpRequest) -> User | AnonymousUser:
    user = auth.get_user(request)
    if not isinstance(user, User) or _is_idle(request, user) or not has_passed(request, user):
        return AnonymousUser()
    is_due = time.time() - request.session.get(ACTIVE_AT, 0) > _NOTED_EVERY
    if is_due and not _is_background(request) and second_factor.is_staff(user):
        request.session[ACTIVE_AT] = time.time()
    return user


def _is_idle(request: HttpRequest, user: User) -> bool:
    idle = time.time() - request.session.get(ACTIVE_AT, time.time())
    return 0 < settings.YISHI_IDLE_MINUTES * 60 < idle and second_factor.is_staff(user)


def _is_background(request: HttpRequest) -> bool:
    """What an open page asks by itself: who else is editing, and how far a job has come."""
    return request.path_info.startswith("/admin/editing-sessions/") or "poll" in request.GET


def _is_admin_form(request: HttpRequest) -> bool:
    """The views for signing in need no session."""
    path = request.path_info
    return (
        request.method == "POST"
        and path.startswith("/admin/")
        and not path.startswith(("/admin/login/", "/admin/logout/", "/admin/password_reset/"))
        and not _is_background(request)
    )


def has_passed(request: HttpRequest, user: User) -> bool:
    app_id, is_required = second_factor.standing(user)
    return request.session.get(PASSED_APP) == app_id and (app_id is not None or not is_required)


def awaiting_code(request: HttpRequest) -> User | None:
    """The account whose password this session gave a moment ago."""
    user = auth.get_user(request)
    is_recent = time.time() - request.session.get(PASSWORD_AT, 0) < SECONDS_FOR_CODE
    return user if isinstance(user, User) and is_recent and not _is_idle(request, user) else None


def note_passed(request: HttpRequest, app_id: int | None) -> None:
    request.session.cycle_key()
    request.session[PASSED_APP] = app_id


@receiver(user_logged_in)
def begin(request: HttpRequest, user: User, **kwargs: object) -> None:
    # Django empties the session unless the same account signs in again.
    if ACTIVE_AT in request.session:
        request.session.cycle_key()
        # The forms that are still open carry this token.
        if secret := request.META.get("CSRF_COOKIE_BEFORE"):
            request.META["CSRF_COOKIE"] = secret
    request.session.update({PASSWORD_AT: time.time(), ACTIVE_AT: time.time(), PASSED_APP: None})
    request.META["SIGNED_IN_USER"] = user
