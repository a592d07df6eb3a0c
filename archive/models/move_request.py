from django.db import models

from archive.models.hierarchy import Level
from archive.models.record import Record


class MoveRequest(models.Model):
    """Part of a pending edit: the record moves when that revision, or a later one, is published."""

    record = models.OneToOneField(Record, models.CASCADE, primary_key=True, related_name="move_request")
    destination = models.ForeignKey(Level, models.CASCADE, "+")
    revision = models.ForeignKey("wagtailcore.Revision", models.CASCADE, "+")

    def __str__(self) -> str:
        return f"{self.record_id} → {self.destination_id}"
