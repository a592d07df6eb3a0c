from django.db import models
from django.utils.translation import gettext_lazy as _

from archive.models.choices import Kind
from archive.models.columns import BytewiseCharField
from archive.models.record import MAX_IDENTIFIER, Record

NEVER = 99_999_999


class Review(models.TextChoices):
    NONE = "", _("Not in review")
    SUBMITTED = "submitted", _("Waiting for review")
    RETURNED = "returned", _("Returned")


class Card(models.Model):
    """The narrow copy of a record that lists, facets, search and harvests read; archive.catalogue.cards writes it.

    Every record has one, drafts too, so the public's queries must start from archive.access.
    Dates are `YYYYMMDD` numbers, and an id of 0 means none.
    """

    record = models.OneToOneField(Record, models.DO_NOTHING, primary_key=True, db_constraint=False)
    identifier = BytewiseCharField(max_length=MAX_IDENTIFIER, db_index=True)
    kind = models.CharField(max_length=12, choices=Kind.choices)
    level_id = models.IntegerField()
    fonds_id = models.IntegerField()
    term_id = models.IntegerField()
    session_id = models.IntegerField()
    classification_id = models.IntegerField()
    # Meeting order across the whole catalogue. A level's records all start with its Node.position.
    position = BytewiseCharField(max_length=200)
    year = models.IntegerField()
    date_from = models.IntegerField()
    date_to = models.IntegerField()

    # Published, unclassified and not private. Dates and levels are checked when reading.
    shown = models.BooleanField()
    opens = models.IntegerField()
    closes = models.IntegerField()

    live = models.BooleanField()
    has_pending_edit = models.BooleanField()
    withdrawn = models.BooleanField()
    review = models.CharField(max_length=10, choices=Review.choices, blank=True)
    secrecy = models.CharField(max_length=12)
    # The rule for what readers see: video for a tape, JPG otherwise.
    restriction = models.CharField(max_length=10)
    owner_id = models.IntegerField()
    modified_by_id = models.IntegerField()
    modified_at = models.DateTimeField()

    class Meta:
        indexes = [
            models.Index(fields=["level_id", "position", "shown", "opens", "closes"], name="card_level"),
            models.Index(fields=["position"], name="card_position"),
            models.Index(fields=["modified_at"], name="card_modified"),
        ]

    def __str__(self) -> str:
        return self.identifier


class Tally(models.Model):
    """How many shown records lie at or under a level, so that no page has to count them."""

    level_id = models.IntegerField()
    kind = models.CharField(max_length=12)
    year = models.IntegerField()
    opens = models.IntegerField()
    closes = models.IntegerField()
    count = models.IntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["level_id", "kind", "year", "opens", "closes"], name="tally_once")
        ]

    def __str__(self) -> str:
        return f"{self.level_id} {self.kind} {self.year}: {self.count}"
