"""What readers ask for and are granted, and what visitors report."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


class AccessRequest(models.Model):
    """A reader asks one fonds for the files of some of its records."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        GRANTED = "granted", _("Granted")
        REFUSED = "refused", _("Refused")

    reader = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "access_requests")
    fonds = models.ForeignKey("archive.Fonds", models.CASCADE, "+")
    records = models.ManyToManyField("archive.Record", related_name="+")
    reason = models.TextField()
    state = models.CharField(max_length=10, choices=State.choices, default=State.WAITING, db_index=True)
    answer = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    decided_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.reader} {self.created_at:%Y-%m-%d}"


class Grant(models.Model):
    """Lets one reader view the files of a public record, or of those under a level, as 限印 until a day."""

    reader = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "grants")
    page = models.ForeignKey("wagtailcore.Page", models.CASCADE, "+")
    until = models.DateField()
    request = models.ForeignKey(AccessRequest, models.SET_NULL, "grants", null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.reader} {self.page_id} {self.until}"


class GrantedView(models.Model):
    """A reader viewed a record's files under a grant. It outlives the reader's account, without their name."""

    reader = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    record = models.ForeignKey("archive.Record", models.CASCADE, "+")
    what = models.CharField(max_length=100)
    viewed_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.record_id} {self.what}"


class Feedback(models.Model):
    """An error or a privacy concern that a visitor reported on a record."""

    class Subject(models.TextChoices):
        ERROR = "error", _("An error in the record")
        PRIVACY = "privacy", _("A privacy concern")

    record = models.ForeignKey("archive.Record", models.CASCADE, "+")
    subject = models.CharField(max_length=10, choices=Subject.choices)
    message = models.TextField()
    contact = models.CharField(max_length=254, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    closed_at = models.DateTimeField(null=True, db_index=True)
    note = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.message[:40]


class SignInPolicy(models.Model):
    """At most one row. Without it, nothing is required."""

    staff_need_second_factor = models.BooleanField(default=False)

    class Meta:
        default_permissions = ("change",)

    def __str__(self) -> str:
        return str(self.staff_need_second_factor)
