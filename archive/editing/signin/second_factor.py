"""An account's authenticator app and recovery codes, as django-otp devices."""

import unicodedata

from django.contrib.auth.models import AnonymousUser, User
from django.db import transaction
from django_otp import devices_for_user, verify_token
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from archive.catalogue.raw_queries import rows

RECOVERY_CODES = 10
# Written out, since every request of a signed-in user asks.
_STANDING = """SELECT (SELECT MIN(id) FROM otp_totp_totpdevice WHERE user_id = %s AND confirmed),
    EXISTS (SELECT 1 FROM archive_signinpolicy WHERE staff_need_second_factor)"""


def is_staff(user: User | AnonymousUser) -> bool:
    return user.has_perm("wagtailadmin.access_admin")


def standing(user: User) -> tuple[int | None, bool]:
    """The id of the account's app, if it has one, and whether it must have one."""
    app_id, staff_need_one = rows(_STANDING, user.pk)[0]
    return app_id, bool(staff_need_one) and is_staff(user)


def _plain(typed: str) -> str:
    """A Chinese input method may type full-width digits, and apps show a space in the middle."""
    return "".join(unicodedata.normalize("NFKC", typed).lower().split())


def accepts(user: User, typed: str) -> bool:
    """Each code works once. After each wrong one, django-otp refuses all for twice as long as before."""
    code = _plain(typed)
    kind = TOTPDevice if len(code) == 6 else StaticDevice
    device = kind.objects.devices_for_user(user, confirmed=True).first()
    return bool(device and verify_token(user, device.persistent_id, code))


@transaction.atomic
def enrol(user: User, key: str, typed: str) -> int | None:
    """The id of the new app, if the code shows that it has the key."""
    app = TOTPDevice.objects.create(user=user, key=key, name="app")
    if app.verify_token(_plain(typed)):
        return app.pk
    app.delete()
    return None


@transaction.atomic
def new_recovery_codes(user: User) -> list[str]:
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="recovery")
    return [device.token_set.create(token=StaticToken.random_token()).token for _number in range(RECOVERY_CODES)]


def recovery_codes_left(user: User) -> int:
    return StaticToken.objects.filter(device__user=user).count()


@transaction.atomic
def remove(user: User) -> None:
    """Sessions that passed the app end with it."""
    for device in list(devices_for_user(user, confirmed=None)):
        device.delete()
