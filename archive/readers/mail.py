"""Mail is a courtesy: all that it says is also on a page. A job sends it, so a mail server holds up no request."""

from collections.abc import Iterable

from django.conf import settings
from django.core.mail import send_mass_mail
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _
from wagtail.permissions import page_permission_policy

from archive import jobs
from archive.models import Fonds, Job


def send(to: Iterable[str], template: str, **context: object) -> None:
    """The template's first line is the subject."""
    addresses = sorted(set(filter(None, to)))
    if not addresses or settings.EMAIL_BACKEND == "django.core.mail.backends.dummy.EmailBackend":
        return
    with translation.override(settings.LANGUAGE_CODE):
        text = render_to_string(f"archive/readers/mail/{template}.txt", context | {"site": settings.SITE_URL})
        subject, _break, body = text.strip().partition("\n")
        jobs.enqueue("mail", _("Send mail"), to=addresses, subject=subject, body=body.strip())


def reviewers_of(fonds: Fonds) -> list[str]:
    reviewers = page_permission_policy.users_with_permission_for_instance("publish", fonds)
    return list(reviewers.values_list("email", flat=True))


@jobs.handler("mail")
def deliver(job: Job, to: Iterable[str] = (), subject: str = "", body: str = "") -> None:
    try:
        send_mass_mail((subject, body, None, [address]) for address in to)
    finally:  # A job's row would outlive the reader's account.
        Job.objects.filter(pk=job.pk).update(arguments={})
