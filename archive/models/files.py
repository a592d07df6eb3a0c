from django.db import models
from django.utils.translation import gettext_lazy as _
from modelcluster.fields import ParentalKey
from wagtail.models import Orderable


class StoredFile(models.Model):
    """A master, kept untouched in the default storage under `path`."""

    path = models.CharField(max_length=255, unique=True)
    sha256 = models.CharField(max_length=64, unique=True)
    size = models.BigIntegerField()
    media_type = models.CharField(max_length=100)
    original_name = models.TextField()
    stored_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.original_name


class Attachment(Orderable):
    """A file such as a PDF, under its record's JPG rule. It is part of the revision, so it waits for review."""

    record = ParentalKey("archive.Record", on_delete=models.CASCADE, related_name="attachments")
    file = models.ForeignKey(StoredFile, models.PROTECT, "attachments", verbose_name=_("file"))
    title = models.TextField(_("title"), blank=True)


class Derivation(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    READY = "ready", _("Ready")
    FAILED = "failed", _("Failed")


class Derived(models.Model):
    master = models.ForeignKey(StoredFile, models.PROTECT, "+")
    state = models.CharField(max_length=10, choices=Derivation.choices, default=Derivation.WAITING)
    problem = models.TextField(blank=True)
    width = models.PositiveIntegerField(default=0)
    height = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True


class Scan(Derived):
    """One page, stored once. It belongs to a book or a file item, not to the cases that cover it."""

    # A Case.book, an older scan number less its page, or a file item's identifier.
    book = models.CharField(max_length=100)
    kind = models.CharField(max_length=12)
    page = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "kind", "page"], name="scan_once")]

    def __str__(self) -> str:
        return f"{self.book}/{self.page:04d}"


class Video(Derived):
    """One master of a tape."""

    tape = models.ForeignKey("archive.Tape", models.CASCADE, "videos")
    seconds = models.FloatField(default=0)

    def __str__(self) -> str:
        return str(self.master)
