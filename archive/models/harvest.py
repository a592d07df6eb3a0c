"""What OAI-PMH remembers. Unlike the search index, none of it can be rebuilt from the catalogue."""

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
    # Sets that the record has moved out of, each between spaces. Their harvesters must hear of the move.
    left_sets = models.TextField(blank=True, db_default="")
    # Its 關聯號, one a line. A tape lists the records that point to it, so it changes when they stop.
    related = models.TextField(blank=True, db_default="")

    class Meta:
        indexes = [models.Index(fields=["datestamp"], name="harvest_datestamp")]

    def __str__(self) -> str:
        return self.identifier


class HarvestWatch(models.Model):
    """A published record that has a date still to pass, or that has not been public yet."""

    record_id = models.IntegerField(primary_key=True)
    # The day, as YYYYMMDD, from which it must be looked at again.
    due = models.IntegerField(db_index=True)
    since = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.record_id}: {self.due}"


class HarvestEvent(models.Model):
    """A change that reaches many records. It is noted at once, and applied before the next harvest."""

    class Cause(models.TextChoices):
        LEVEL_ACCESS = "level_access"
        LEVEL_WORDING = "level_wording"
        ENTRY = "entry"
        CLASS = "class"
        CODE = "code"

    cause = models.CharField(max_length=16, choices=Cause.choices)
    subject_id = models.IntegerField()
    due = models.IntegerField(default=0)
    # How far it has been applied, so that a large one is done in short transactions.
    reached = models.TextField(blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["due"], name="harvest_event_due"),
            models.Index(fields=["subject_id", "cause"], name="harvest_event_subject"),
        ]

    def __str__(self) -> str:
        return f"{self.cause} {self.subject_id}"


class HarvestLevelNote(models.Model):
    """A level's own state from `noted_at` until its next note. It tells whether a record was ever public."""

    level_id = models.IntegerField(db_index=True)
    noted_at = models.DateTimeField()
    shown = models.BooleanField()
    opens_on = models.DateField(null=True)
    closes_on = models.DateField(null=True)
    wording = models.TextField()

    def __str__(self) -> str:
        return f"{self.level_id} at {self.noted_at}"
