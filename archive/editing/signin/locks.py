"""Accounts that failed sign-ins have locked."""

from axes.models import AccessAttempt
from axes.utils import reset
from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Sum
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from django_otp import devices_for_user


def locked_names() -> set[str]:
    """The account names that are locked out at some address."""
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME).order_by()
    counted = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    return {row["username"] or "" for row in counted.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


@receiver(post_save, sender=User)
def unlock_on_new_password(instance: User, created: bool, **kwargs: object) -> None:
    """Whoever set it: an administrator, a mailed link or a command. Django holds `_password` until it is saved."""
    if not created and getattr(instance, "_password", None) is not None:
        reset(username=instance.get_username())
        for device in devices_for_user(instance):
            device.throttle_reset()
