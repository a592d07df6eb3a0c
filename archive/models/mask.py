from django.conf import settings
from django.db import models


class Mask(models.Model):
    """A rectangle that is burned into every image of a page that non-staff get. Sides are fractions of the page."""

    scan = models.ForeignKey("archive.Scan", models.CASCADE, "masks")
    x = models.FloatField(default=0)
    y = models.FloatField(default=0)
    width = models.FloatField(default=1)
    height = models.FloatField(default=1)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.scan} {self.x:.2f},{self.y:.2f}"


class MaskedPart(models.Model):
    """A name as written, or a 主題, that its record masks. It keeps them out of queries that load no record."""

    record = models.ForeignKey("archive.Record", models.DO_NOTHING, "+", db_constraint=False)
    text = models.TextField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.record_id}: {self.text}"


class MaskedSpan(models.Model):
    """Pages on which a record has masked some text, so that they are indexed again when it no longer does."""

    record = models.ForeignKey("archive.Record", models.DO_NOTHING, "+", db_constraint=False)
    fonds = models.CharField(max_length=20)
    book = models.CharField(max_length=100)
    kind = models.CharField(max_length=12)
    first = models.IntegerField()
    last = models.IntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.record_id}: {self.book} {self.first}-{self.last}"


class PersonalDataHint(models.Model):
    """A record whose stored version seems to show personal data."""

    record = models.OneToOneField(
        "archive.Record", models.DO_NOTHING, primary_key=True, related_name="+", db_constraint=False
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.record_id)
