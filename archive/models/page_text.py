"""What was read from scanned pages, and the cases proposed from it."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class PageText(models.Model):
    """A page's text. Whoever reads it must first ask the page's rule; nothing here is public by itself."""

    class Source(models.TextChoices):
        LAYER = "layer", _("The PDF's text layer")
        OCR = "ocr", _("Read by machine")

    scan = models.OneToOneField("archive.Scan", models.CASCADE, primary_key=True, related_name="text")
    # The master that was read. If the scan has another by now, the text is out of date.
    master = models.ForeignKey("archive.StoredFile", models.PROTECT, "+", db_index=False)
    source = models.CharField(max_length=10, choices=Source.choices)
    engine = models.CharField(max_length=100, blank=True)
    # In reading order: {"text": …, "boxes": …, "vertical": …}, with [x, y, width, height] for each character, in
    # pixels of the page's JPG. A blank page has none.
    lines = models.JSONField(default=list)
    # Lines as staff corrected them, each with the boxes that it lies `over`. Reading again keeps them.
    corrections = models.JSONField(default=list)
    confidence = models.FloatField(null=True)
    read_at = models.DateTimeField(auto_now=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.scan)


class ProposedCase(models.Model):
    """A case found in a book's text. It enters the catalogue only as a draft that a person accepts."""

    class State(models.TextChoices):
        OFFERED = "offered"
        ACCEPTED = "accepted"
        SKIPPED = "skipped"

    # The page on which it starts, so that it moves with its book.
    scan = models.ForeignKey("archive.Scan", models.CASCADE, "proposed_cases")
    # Its order among those that start on that page.
    order = models.PositiveIntegerField()
    # Spreadsheet cells by field key.
    cells = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State.choices, default=State.OFFERED)
    record = models.ForeignKey("archive.Record", models.CASCADE, "+", null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.scan} #{self.order}"
