from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.translation import gettext_lazy as _

from codetables.notation.text import split_semicolons
from codetables.stamps import touch

CODES_STAMP = "codes"


class Stamp(models.Model):
    """See codetables.stamps."""

    name = models.CharField(max_length=40, primary_key=True)
    token = models.CharField(max_length=32)

    def __str__(self) -> str:
        return self.name


class Table(models.TextChoices):
    RECORD_TYPE = "type", _("Record type")
    TERM = "term", _("Term")
    SESSION = "session", _("Session")
    SITTING = "sitting", _("Sitting")
    VOLUME = "volume", _("Volume")
    ISSUE = "issue", _("Gazette issue")
    REEL = "reel", _("Tape number")
    INTERPELLATION = "interpellation", _("Interpellation")
    SECRECY = "secrecy", _("Security level")
    RESTRICTION = "restriction", _("Use restriction")
    PAPER_CONDITION = "paper_condition", _("Condition of paper")
    TAPE_CONDITION = "tape_condition", _("Condition of tape")
    FILE_FORMAT = "file_format", _("File format")
    VIDEO_FORMAT = "video_format", _("Video format")
    SOURCE = "source", _("Origin")
    ACQUISITION = "acquisition", _("Acquisition method")
    LANGUAGE = "language", _("Language")
    EDITION = "edition", _("Edition")
    AGENCY_CATEGORY = "agency_category", _("Agency category")


# The program acts on these codes, so staff may reword them but not add or remove any.
FIXED_TABLES = (Table.RECORD_TYPE, Table.SECRECY, Table.RESTRICTION)


class StampedModel(models.Model):
    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with transaction.atomic():
            super().save(*args, **kwargs)
            touch(CODES_STAMP)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        with transaction.atomic():
            touch(CODES_STAMP)
            return super().delete(*args, **kwargs)


class Code(StampedModel):
    """代碼: one row of one code table."""

    table = models.CharField(_("code table"), max_length=20, choices=Table.choices)
    code = models.CharField(_("code"), max_length=20, blank=True)
    name = models.CharField(_("name"), max_length=255)
    aliases = models.TextField(
        _("other spellings"), blank=True, help_text=_("Accepted on import. Separate them with semicolons.")
    )
    sort_order = models.IntegerField(_("order"), default=0)
    retired = models.BooleanField(
        _("retired"),
        default=False,
        help_text=_("A retired code stays on its records but is no longer offered."),
    )

    class Meta:
        verbose_name = _("code")
        verbose_name_plural = _("code tables")
        ordering = ["table", "sort_order", "code", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["table", "name"], name="code_name_once"),
            models.UniqueConstraint(fields=["table", "code"], condition=~models.Q(code=""), name="code_once"),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        from codetables.shipped import takes_anothers_name  # It reads these models.

        for column, texts in (("name", [self.name]), ("aliases", split_semicolons(self.aliases))):
            for text in (text for text in texts if takes_anothers_name(self, text)):
                message = _("In the standards, “%(name)s” means another code of this table.")
                raise ValidationError({column: message % {"name": text}})


class Scheme(StampedModel):
    """分類表: one classification tree."""

    name = models.CharField(_("name"), max_length=255, unique=True)

    class Meta:
        verbose_name = _("classification scheme")
        verbose_name_plural = _("classification schemes")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Classification(StampedModel):
    """類, 綱, 目 or 節. Siblings may share a code, and a legacy class may lack its code or its name."""

    MAX_DEPTH = 4

    scheme = models.ForeignKey(Scheme, models.PROTECT, "classes", verbose_name=_("classification scheme"))
    parent = models.ForeignKey(
        "self", models.PROTECT, "children", null=True, blank=True, verbose_name=_("parent class")
    )
    code = models.CharField(_("code"), max_length=20, blank=True)
    name = models.CharField(_("name"), max_length=255, blank=True)
    retired = models.BooleanField(_("retired"), default=False)

    class Meta:
        verbose_name = _("class")
        verbose_name_plural = _("classes")
        ordering = ["scheme_id", "code", "pk"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()

    def clean(self) -> None:
        if not (self.code or self.name):
            raise ValidationError({"name": _("A class needs a code or a name.")})
        ancestor, depth = self.parent, 1
        if ancestor and ancestor.scheme_id != self.scheme_id:
            raise ValidationError({"parent": _("The parent class belongs to another scheme.")})
        while ancestor:
            depth += 1
            if ancestor.pk == self.pk or depth > self.MAX_DEPTH:
                raise ValidationError({"parent": _("A class sits under at most three others, and never under itself.")})
            ancestor = ancestor.parent


class ShippedItem(models.Model):
    """Something that setup has installed once, so that it never brings back what staff renamed or removed."""

    key = models.CharField(max_length=255, primary_key=True)

    def __str__(self) -> str:
        return self.key
