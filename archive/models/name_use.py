from django.db import models
from django.utils.translation import gettext_lazy as _
from modelcluster.fields import ParentalKey
from wagtail.models import Orderable

from authority.models import Entry


class Role(models.TextChoices):
    CHAIR = "chair", _("Chair")
    MEMBER = "member", _("Members")
    COSIGNER = "cosigner", _("Related members")
    ATTENDEE = "attendee", _("Members present")
    OFFICIAL = "official", _("Officials questioned")
    PERSON = "person", _("Personal names")
    AGENCY = "agency", _("Agencies")
    RELATED_AGENCY = "related_agency", _("Related agencies")
    PETITIONING_AGENCY = "petitioning_agency", _("Petitioning bodies")


AGENCY_ROLES = frozenset({Role.AGENCY, Role.RELATED_AGENCY, Role.PETITIONING_AGENCY})


class NameUse(Orderable):
    """A name as written on a record, beside its link to the authority file.

    `entry` is the person, or the agency if no person is named; null while the name is unlinked.
    In `農林處：處長：趙連芳`, `agency` and `post` hold the first two parts.
    """

    record = ParentalKey("archive.Record", on_delete=models.CASCADE, related_name="name_uses")
    role = models.CharField(_("role"), max_length=20, choices=Role.choices)
    written = models.TextField(_("name as written"))
    entry = models.ForeignKey(Entry, models.PROTECT, "uses", null=True, blank=True, db_index=False)
    agency = models.ForeignKey(Entry, models.PROTECT, "uses_as_agency", null=True, blank=True, db_index=False)
    post = models.TextField(_("post"), blank=True)

    class Meta(Orderable.Meta):
        indexes = [
            models.Index(fields=["entry", "role", "record"], name="name_use_entry"),
            models.Index(fields=["agency", "record"], condition=models.Q(agency__isnull=False), name="name_use_agency"),
        ]
