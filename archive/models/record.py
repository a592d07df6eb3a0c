import hashlib
import re
import uuid
from typing import TYPE_CHECKING, Any, ClassVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from modelcluster.contrib.taggit import ClusterTaggableManager
from modelcluster.fields import ParentalKey
from taggit.models import TaggedItemBase
from wagtail.models import Page, Revision

from archive.models.base import CataloguePage
from archive.models.choices import Restriction, Secrecy
from archive.models.columns import PartialDateField, code_column, line_column
from archive.models.parts import Name, Parts, Related
from codetables.book import CodeBook, codebook
from codetables.locks import write_lock
from codetables.models import Classification, Table
from codetables.notation.dates import PartialDate

if TYPE_CHECKING:
    from archive.catalogue.tree import Place

MAX_IDENTIFIER = 100
MAX_SUMMARY = 65_535
MAX_FULL_TEXT = 1_000_000


class RecordTag(TaggedItemBase):
    """主題."""

    content_object = ParentalKey("archive.Record", on_delete=models.CASCADE, related_name="tagged_items")


class Record(CataloguePage):
    """What cases, tapes and file items share.

    The stored row is the published version of a live record, and the latest draft of any other.
    """

    identifier = models.CharField(  # Null, not empty, so that many drafts can be without one.
        _("identifier"), max_length=MAX_IDENTIFIER, null=True, blank=True, unique=True
    )
    identifier_supplied = models.BooleanField(default=False, editable=False)
    classification = models.ForeignKey(
        Classification, models.PROTECT, "+", null=True, blank=True, db_index=False, verbose_name=_("class")
    )
    tags = ClusterTaggableManager(_("subjects"), through=RecordTag, blank=True)

    secrecy = models.CharField(_("security level"), max_length=12, choices=Secrecy.choices, default=Secrecy.ORDINARY)
    tiff_restriction = models.CharField(
        _("TIFF use restriction"), max_length=10, choices=Restriction.choices, default=Restriction.CLOSED
    )
    jpg_restriction = models.CharField(
        _("JPG use restriction"), max_length=10, choices=Restriction.choices, default=Restriction.OPEN
    )
    video_restriction = models.CharField(
        _("video use restriction"), max_length=10, choices=Restriction.choices, default=Restriction.CLOSED
    )

    acquisition = code_column(_("acquisition method"), Table.ACQUISITION)
    acquisition_note = line_column(_("other acquisition method"))
    acquired_on = PartialDateField(_("acquisition date"))
    edition = code_column(_("edition"), Table.EDITION)
    edition_note = line_column(_("other edition"))
    language_ids = models.JSONField(_("language"), default=list, blank=True)
    language_note = line_column(_("other language"))
    condition_note = line_column(_("other condition"))
    repository = line_column(_("repository"))
    shelf = line_column(_("shelf location"))
    # 遮蔽文字, one string on each line.
    masked_text = models.TextField(_("masked text"), blank=True)
    notes = models.TextField(_("notes"), blank=True)

    # 登錄者 is the page's owner. `legacy_creator` names one who has no account here.
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    legacy_creator = models.TextField(blank=True, editable=False)
    imported = models.BooleanField(default=False, editable=False)
    modified_at = models.DateTimeField(default=timezone.now, editable=False)
    modified_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True, editable=False, db_index=False
    )

    is_creatable = False
    subpage_types: ClassVar[list[str]] = []
    kept_across_revisions = ("created_at", "legacy_creator", "imported", "modified_at", "modified_by_id")

    # Set by bulk loading and writing, and by forms for a record that is not in the tree yet.
    loaded_parts: Parts | None = None
    level_id: int | None = None
    # Child rows that modelcluster holds in memory until the record or a revision is saved.
    name_uses: Any
    relations: Any
    tagged_items: Any

    class Meta:
        verbose_name = _("record")
        indexes = [models.Index(fields=["page_ptr"], condition=~models.Q(masked_text=""), name="record_masking")]
        permissions = [("view_restricted_files", "Can view files that are for approved readers")]

    @property
    def kind(self) -> str:
        raise NotImplementedError

    @property
    def dates(self) -> list[PartialDate]:
        """Every date that the record states, earliest first."""
        raise NotImplementedError

    def heading(self, place: "Place", book: CodeBook) -> str:
        """The whole 案由 or 題名, or a tape's place in words. The page title is this, cut to fit."""
        raise NotImplementedError

    @property
    def parts(self) -> Parts:
        if self.loaded_parts is not None:
            return self.loaded_parts
        return Parts(
            tuple(Name(u.role, u.written, u.entry_id, u.agency_id, u.post) for u in self.name_uses.all()),
            tuple(item.tag.name for item in self.tagged_items.all()),
            tuple(Related(r.identifier, r.name, r.description) for r in self.relations.all()),
        )

    def set_parts(self, parts: Parts) -> None:
        """Replaces names, tags and relations in memory; saving the record or a revision stores them."""
        from archive.catalogue.versions import tag_ids
        from archive.models import NameUse, Relation

        self.loaded_parts = None
        self.name_uses = [NameUse(sort_order=i, **name._asdict()) for i, name in enumerate(parts.names)]
        self.relations = [Relation(sort_order=i, **item._asdict()) for i, item in enumerate(parts.relations)]
        known = tag_ids(parts.tags)
        self.tagged_items = [RecordTag(tag_id=known[tag]) for tag in parts.tags]

    def derive(self, place: "Place", book: CodeBook) -> None:
        """Fills in everything that follows from the other fields and the record's place."""
        self.title = " ".join(self.heading(place, book).split())[:255] or gettext("(untitled)")
        if self.identifier:
            self.slug = slug_for(self.identifier)
        elif not self.slug.startswith("draft-"):
            self.slug = f"draft-{uuid.uuid4().hex}"

    def _set_core_field_defaults(self) -> None:
        from archive.catalogue.tree import tree

        if type(self) is not Record and (self.path or self.level_id):
            self.derive(tree().place_of(self), codebook())
        self.title = self.title or gettext("(untitled)")
        self.slug = self.slug or f"draft-{uuid.uuid4().hex}"
        super()._set_core_field_defaults()

    def validate_unique(self, exclude: Any = None) -> None:
        # archive.catalogue.identifiers checks this one, and names the other record.
        super().validate_unique({*(exclude or ()), "identifier"})

    def save(self, *args: Any, **kwargs: Any) -> Any:
        from archive.catalogue import cards, identifiers
        from archive.catalogue.signals import ask_about

        with write_lock():
            whole = kwargs.get("update_fields") is None
            if whole and type(self) is not Record:
                if self.pk is None:
                    self.check_parent_type()
                self.loaded_parts = None
                identifiers.settle(self)
                self._set_core_field_defaults()
                self.draft_title = self.draft_title if self.live else self.title
                if self.live and not self.first_published_at:
                    self.first_published_at = timezone.now()
                if self.pk is not None:
                    ask_about(self.pk, self)
            result = super().save(*args, **kwargs)
            cards.refresh([self.pk], content_changed=whole)
        return result

    def save_revision(self, user: Any = None, *args: Any, **kwargs: Any) -> Revision:
        with write_lock():
            self.ensure_revision()
            self.modified_at, self.modified_by = timezone.now(), user
            Record.objects.filter(pk=self.pk).update(modified_at=self.modified_at, modified_by=user)
            return super().save_revision(user, *args, **kwargs)

    def with_content_json(self, content: dict[str, Any]) -> Any:
        restored = super().with_content_json(content)
        if self.first_published_at:
            restored.identifier, restored.slug = self.identifier, self.slug
            restored.identifier_supplied = self.identifier_supplied
            restored.url_path = self.url_path
        return restored

    @classmethod
    def from_serializable_data(cls, data: dict[str, Any], check_fks: bool = True, strict_fks: bool = False) -> Any:
        from archive.catalogue.versions import without_dangling

        record = super().from_serializable_data(without_dangling([(cls, data)])[0], check_fks=False)
        record.live_revision_id = Page.objects.filter(pk=data["pk"]).values_list("live_revision_id", flat=True).first()
        return record


def slug_for(identifier: str) -> str:
    """The identifier itself where a URL can carry it and it cannot be taken for a level's code."""
    if re.fullmatch(r"[0-9A-Za-z_-]{6,}", identifier) and not identifier.startswith("draft-"):
        return identifier
    digest = hashlib.sha256(identifier.encode()).hexdigest()[:10]
    return "-".join([*re.findall(r"[0-9A-Za-z]+", identifier), digest])


def stated_dates(*stored: str) -> list[PartialDate]:
    return sorted({PartialDate.from_stored(text) for text in stored if text})


def raise_if_any(errors: dict[str, Any]) -> None:
    if errors:
        raise ValidationError(errors)


class OldIdentifier(models.Model):
    """An identifier that a record had before it was renumbered. It redirects for good."""

    identifier = models.CharField(max_length=MAX_IDENTIFIER, unique=True)
    record = models.ForeignKey(Record, models.CASCADE, "old_identifiers")

    def __str__(self) -> str:
        return self.identifier
