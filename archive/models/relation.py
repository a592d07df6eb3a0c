from django.db import models
from django.utils.translation import gettext_lazy as _
from modelcluster.fields import ParentalKey
from wagtail.models import Orderable

from archive.models.record import MAX_IDENTIFIER


class Relation(Orderable):
    """關聯. It holds the other record's identifier, so it becomes a link as soon as that record exists."""

    record = ParentalKey("archive.Record", on_delete=models.CASCADE, related_name="relations")
    identifier = models.CharField(_("related identifier"), max_length=MAX_IDENTIFIER, blank=True, db_index=True)
    name = models.TextField(_("related title"), blank=True)
    description = models.TextField(_("description of the relation"), blank=True)
