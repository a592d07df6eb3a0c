"""Mails the link for a forgotten password from a job, so that the answer takes as long for any address."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth import forms as auth_forms
from django.utils.translation import gettext as _
from wagtail.admin.forms.auth import PasswordResetForm
from wagtail.admin.views.account import PasswordResetView

from archive import jobs
from archive.models import Job


class QueuedResetForm(PasswordResetForm):
    def save(self, *args: object, **kwargs: object) -> None:
        jobs.enqueue("password_reset", _("Send mail"), email=self.cleaned_data["email"])


@jobs.handler("password_reset")
def mail_reset_link(job: Job, email: str = "") -> None:
    site, form = urlsplit(settings.SITE_URL), auth_forms.PasswordResetForm({"email": email})
    try:
        if form.is_valid():
            form.save(
                site.netloc,
                PasswordResetView.subject_template_name,
                PasswordResetView.email_template_name,
                use_https=site.scheme == "https",
            )
    finally:
        Job.objects.filter(pk=job.pk).update(arguments={})
