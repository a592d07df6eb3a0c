from django.db import models


class Hold(models.Model):
    """The terms of an earlier version of an unpublished record, on one span of its pages or on none.

    They bind until a reviewer publishes the record; archive.access.opening writes and lifts them.
    """

    record = models.ForeignKey("archive.Record", models.CASCADE, "+")
    # An archive.access.terms.Terms.
    terms = models.JSONField()
    # The rest is an archive.catalogue.spans.Span. `book` is empty for a version without pages.
    fonds = models.CharField(max_length=20)
    book = models.CharField(max_length=100)
    kind = models.CharField(max_length=12)
    first = models.IntegerField()
    last = models.IntegerField()
    open_ended = models.BooleanField()
    inferred = models.BooleanField()
    own_book = models.CharField(max_length=40)
    own_shift = models.IntegerField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["book", "kind", "fonds"], name="hold_book")]

    def __str__(self) -> str:
        return f"{self.record_id}: {self.book} {self.first}-{self.last}"
