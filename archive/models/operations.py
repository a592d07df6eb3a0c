"""What an unattended site remembers of its own running. None of it holds a visitor's address."""

from django.db import models


class Worker(models.Model):
    """A job worker's last sign of life."""

    name = models.CharField(max_length=255, primary_key=True)
    seen_at = models.DateTimeField()
    job = models.ForeignKey("archive.Job", models.SET_NULL, "+", null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class FixityCheck(models.Model):
    """The last time that a master was compared with its checksum. `problem` is empty if it matched."""

    file = models.OneToOneField("archive.StoredFile", models.CASCADE, primary_key=True, related_name="fixity")
    checked_at = models.DateTimeField(db_index=True)
    problem = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.file)


class Chore(models.Model):
    """The last run of a recurring task, such as a backup or the daily clearing."""

    name = models.CharField(max_length=40, primary_key=True)
    finished_at = models.DateTimeField()
    problem = models.TextField(blank=True)
    details = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class DailyCount(models.Model):
    """How often something happened on a day. A `fonds_id` of 0 is the whole site; `subject` may hold a query."""

    day = models.DateField()
    measure = models.CharField(max_length=20)
    fonds_id = models.IntegerField(default=0)
    subject = models.CharField(max_length=100, blank=True)
    count = models.PositiveBigIntegerField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["measure", "day", "fonds_id", "subject"], name="daily_count_once")
        ]

    def __str__(self) -> str:
        return f"{self.day} {self.measure}: {self.count}"
