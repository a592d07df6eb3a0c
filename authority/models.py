from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from modelcluster.fields import ParentalKey
from modelcluster.models import ClusterableModel
from wagtail.models import Orderable, RevisionMixin

from codetables.models import Code, Table


class EntryKind(models.TextChoices):
    PERSON = "person", _("Person")
    AGENCY = "agency", _("Agency")


class Entry(RevisionMixin, ClusterableModel):
    """權威款目: one person or agency. A merge points one entry at another and rewrites no record."""

    kind = models.CharField(_("kind"), max_length=10, choices=EntryKind.choices, default=EntryKind.PERSON)
    name = models.CharField(_("preferred name"), max_length=255)
    key = models.CharField(max_length=255, editable=False, db_index=True)
    council = models.CharField(_("council"), max_length=20, blank=True, db_index=True)
    born = models.CharField(_("born"), max_length=10, blank=True)
    died = models.CharField(_("died"), max_length=10, blank=True)
    category = models.ForeignKey(
        Code,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        limit_choices_to={"table": Table.AGENCY_CATEGORY},
        verbose_name=_("agency category"),
    )
    successor = models.ForeignKey(
        "self", models.PROTECT, "predecessors", null=True, blank=True, verbose_name=_("successor")
    )
    note = models.TextField(_("note"), blank=True)
    merged_into = models.ForeignKey("self", models.PROTECT, "merged", null=True, editable=False)

    class Meta:
        verbose_name = _("authority entry")
        verbose_name_plural = _("name authority")
        permissions = [("merge_entry", "Can merge and unmerge names")]

    def __str__(self) -> str:
        return self.name


class VariantKind(models.TextChoices):
    CHARACTER = "character", _("Variant character")
    ALIAS = "alias", _("Alias")
    COURTESY = "courtesy", _("Courtesy name")
    FORMER = "former", _("Former name")
    INDIGENOUS = "indigenous", _("Indigenous name")
    MISPRINT = "misprint", _("Misprint")


class Variant(Orderable):
    """異名."""

    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="variants")
    name = models.CharField(_("name"), max_length=255)
    key = models.CharField(max_length=255, editable=False, db_index=True)
    kind = models.CharField(_("kind"), max_length=12, choices=VariantKind.choices, default=VariantKind.ALIAS)


class TermServed(Orderable):
    """任期. It names the fonds and term by code, because the authority file knows nothing of pages."""

    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="terms")
    fonds_code = models.CharField(_("fonds code"), max_length=20)
    term_code = models.CharField(_("term"), max_length=3)
    party = models.CharField(_("party"), max_length=255, blank=True)
    constituency = models.CharField(_("constituency"), max_length=255, blank=True)

    class Meta(Orderable.Meta):
        indexes = [models.Index(fields=["fonds_code", "term_code"])]


class Post(Orderable):
    """職務."""

    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="posts")
    title = models.CharField(_("post"), max_length=255)
    agency = models.CharField(_("agency"), max_length=255, blank=True)
    start = models.CharField(_("start date"), max_length=10, blank=True)
    end = models.CharField(_("end date"), max_length=10, blank=True)


class ExternalIdentifier(Orderable):
    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="external_identifiers")
    source = models.CharField(_("register"), max_length=100, default="Wikidata")
    value = models.CharField(_("identifier"), max_length=255)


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
