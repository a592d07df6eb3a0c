from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from modelcluster.fields import ParentalKey
from wagtail.models import Orderable

TIFF = "image/tiff"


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
    SPARE = "spare", _("Kept beside a better master")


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

    # These three are an archive.catalogue.spans.Book.
    fonds = models.CharField(max_length=20, default="")
    book = models.CharField(max_length=100)
    kind = models.CharField(max_length=12)
    page = models.PositiveIntegerField()
    # Which page of a PDF or multi-page TIFF it is, from 0. None if the master is this page alone.
    frame = models.PositiveIntegerField(null=True)
    in_colour = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("scanned page")
        constraints = [models.UniqueConstraint(fields=["book", "kind", "fonds", "page"], name="scan_once")]

    def __str__(self) -> str:
        return f"{self.book}/{self.page:04d}"


class PageSpan(models.Model):
    """The pages of a book that a case lies on, as its stored version says; archive.catalogue.spans writes it."""

    card = models.ForeignKey("archive.Card", models.DO_NOTHING, "+", db_constraint=False)
    fonds = models.CharField(max_length=20)
    book = models.CharField(max_length=100)
    kind = models.CharField(max_length=12)
    first = models.IntegerField()
    last = models.IntegerField()
    # The case gives no last page, so it may run on until the next case starts.
    open_ended = models.BooleanField()
    # Worked out from an older scan number. Such a span can close a page, but never opens one.
    inferred = models.BooleanField()
    # For an older scan number: the case's own book, and what to add to get the page's number there.
    own_book = models.CharField(max_length=40, blank=True)
    own_shift = models.IntegerField()

    class Meta:
        indexes = [models.Index(fields=["book", "kind", "fonds", "first", "last"], name="span_pages")]

    def __str__(self) -> str:
        return f"{self.book} {self.first}-{self.last}"


class Video(Derived):
    """One master of a tape."""

    tape = models.ForeignKey("archive.Tape", models.CASCADE, "videos")
    seconds = models.FloatField(default=0)

    def __str__(self) -> str:
        return str(self.master)


class Upload(models.Model):
    """Scans and videos sent through the admin at one go, and what became of each."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    report = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.created_at:%Y-%m-%d %H:%M}"


class WaitingFile(models.Model):
    """A master for something already published, which is taken in only when a reviewer admits it."""

    # The `kind` of a tape's subtitle file.
    CAPTIONS = "captions"

    master = models.ForeignKey(StoredFile, models.PROTECT, "+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    # Either a tape, or a page as Scan names it.
    tape = models.ForeignKey("archive.Tape", models.CASCADE, "+", null=True)
    fonds = models.CharField(max_length=20, default="")
    book = models.CharField(max_length=100, default="")
    kind = models.CharField(max_length=12, default="")
    page = models.PositiveIntegerField(default=0)
    frame = models.PositiveIntegerField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.master)
