from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from modelcluster.models import ClusterableModel
from wagtail.models import RevisionMixin

from authority.keys import name_key
from authority.models.checks import is_before, respell, stored_date, stored_name
from authority.signals import entries_changed
from authority.strokes import StrokeKeyField
from codetables.locks import write_lock
from codetables.models import Code, Table
from codetables.stamps import touch

# Replaced whenever someone edits, merges or unmerges an entry.
ENTRIES_STAMP = "entries"
DATE_HELP = _("As much as is known: 1953, 1953-04 or 民國42年4月8日.")


class EntryKind(models.TextChoices):
    PERSON = "person", _("Person")
    AGENCY = "agency", _("Agency")


class Entry(RevisionMixin, ClusterableModel):
    """權威款目: one person or agency. A merge points one entry at another and rewrites no record."""

    kind = models.CharField(_("kind"), max_length=10, choices=EntryKind.choices, default=EntryKind.PERSON)
    name = models.CharField(_("preferred name"), max_length=255)
    key = models.CharField(max_length=255, editable=False, db_index=True)
    stroke_key = StrokeKeyField(max_length=240, default="", editable=False, db_index=True)
    council = models.CharField(_("council"), max_length=20, blank=True, db_index=True)
    born = models.CharField(_("born"), max_length=40, blank=True, help_text=DATE_HELP)
    died = models.CharField(_("died"), max_length=40, blank=True)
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
    note = models.TextField(_("note"), blank=True, help_text=_("Shown on the public page."))
    listed = models.BooleanField(
        _("known from a public source"),
        default=False,
        help_text=_("Such as a roster. Otherwise the entry is public only while a public record names it."),
    )
    merged_into = models.ForeignKey("self", models.PROTECT, "merged", null=True, editable=False)

    # Linking makes entries in bulk, which the reference index would miss.
    wagtail_reference_index_ignore = True

    class Meta:
        verbose_name = _("authority entry")
        verbose_name_plural = _("name authority")
        permissions = [("merge_entry", "Can merge and unmerge names")]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if kwargs.get("update_fields") is not None:
            super().save(*args, **kwargs)
            return
        with write_lock():
            self.key = name_key(self.name)
            stored = Entry.objects.filter(pk=self.pk).first() if self.pk else None
            before = stored._as_others_know_it() if stored else None
            if stored:
                # An entry made by linking has no revision, and its history must start with what it was.
                self.latest_revision = stored.latest_revision or stored.save_revision(
                    log_action="yishi.baseline", clean=False
                )
                # Only merging changes this: not a form left open, and not an old revision.
                self.merged_into_id = stored.merged_into_id
            super().save(*args, **kwargs)
            touch(ENTRIES_STAMP)
            if stored and before != self._as_others_know_it():
                entries_changed.send(Entry, entry_ids=[self.pk])

    def _as_others_know_it(self) -> tuple[Any, ...]:
        return self.name, self.kind, {variant.name for variant in self.variants.all()}

    def clean(self) -> None:
        respell(self, name=stored_name, born=stored_date, died=stored_date)
        if is_before(self.died, self.born):
            raise ValidationError({"died": gettext("The date of death is before the date of birth.")})
        if self.kind == EntryKind.PERSON and (self.category_id or self.successor_id):
            column = "category" if self.category_id else "successor"
            raise ValidationError({column: gettext("Only an agency has a category or a successor.")})
        self._check_successor()
        relatives = Entry.objects.filter(models.Q(merged_into=self.pk) | models.Q(merged=self.pk))
        if self.pk and relatives.exclude(kind=self.kind).exists():
            raise ValidationError({"kind": gettext("Unmerge this entry before changing its kind.")})

    def _check_successor(self) -> None:
        successor, seen = self.successor, {self.pk}
        if successor and successor.kind != EntryKind.AGENCY:
            raise ValidationError({"successor": gettext("The successor must be an agency.")})
        while successor:
            if successor.pk in seen:
                raise ValidationError({"successor": gettext("An agency cannot succeed itself.")})
            seen.add(successor.pk)
            successor = successor.successor

    def with_content_json(self, content: dict[str, Any]) -> "Entry":
        restored = super().with_content_json(content)
        restored.merged_into_id = self.merged_into_id
        return restored

    @classmethod
    def from_serializable_data(cls, data: dict[str, Any], check_fks: bool = True, strict_fks: bool = False) -> "Entry":
        """An old revision still opens after its category or successor was deleted."""
        entry = super().from_serializable_data(data, check_fks=False)
        entry.category = Code.objects.filter(pk=entry.category_id).first()
        entry.successor = Entry.objects.filter(pk=entry.successor_id).first()
        return entry
