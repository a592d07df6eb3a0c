from django.db import models

from archive.models.record import MAX_IDENTIFIER


class HarvestState(models.Model):
    """What OAI-PMH says of one identifier. Only records that were once public have one, and it outlives them."""

    identifier = models.CharField(max_length=MAX_IDENTIFIER, unique=True)
    record_id = models.IntegerField(db_index=True)
    datestamp = models.DateTimeField()
    deleted = models.BooleanField(default=False)
    kind = models.CharField(max_length=12)
    fonds_code = models.CharField(max_length=20)
    term_code = models.CharField(max_length=3, blank=True)

    class Meta:
        indexes = [models.Index(fields=["datestamp"], name="harvest_datestamp")]

    def __str__(self) -> str:
        return self.identifier
