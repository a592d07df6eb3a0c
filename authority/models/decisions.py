"""What is suggested to maintainers, and what they decided."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from authority.models.entry import Entry


class Merge(models.Model):
    """合併紀錄: who merged which entry into which, when and why, and who took it back."""

    survivor = models.ForeignKey(Entry, models.PROTECT, "merges_won")
    other = models.ForeignKey(Entry, models.PROTECT, "merges_lost")
    reason = models.TextField(_("reason"), blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    merged_at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    undone_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.other} → {self.survivor}"


class DistinctPair(models.Model):
    """Two entries that a maintainer declared not the same. `first` has the lower id."""

    first = models.ForeignKey(Entry, models.CASCADE, "+")
    second = models.ForeignKey(Entry, models.CASCADE, "+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    decided_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["first", "second"], name="distinct_pair_once")]

    def __str__(self) -> str:
        return f"{self.first} ≠ {self.second}"


class DismissedName(models.Model):
    """Text in a column of names that a maintainer declared to be no name. It stays unlinked, out of the queue."""

    council = models.CharField(max_length=20)
    written = models.TextField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    decided_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.written


class SuggestionRun(models.Model):
    """The latest search for duplicates. `fingerprint` tells whether names have changed since."""

    fingerprint = models.TextField()
    made_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return str(self.made_at)


class Suggestion(models.Model):
    """Two entries that may be one. `first` is the likelier survivor. Each search replaces all of these."""

    # Not foreign keys, so that a suggestion never counts as a use of an entry.
    first_id = models.IntegerField()
    second_id = models.IntegerField()
    score = models.FloatField()
    reasons = models.JSONField()

    def __str__(self) -> str:
        return f"{self.first_id} ≈ {self.second_id}"
