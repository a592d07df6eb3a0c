from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from archive.models.base import CataloguePage
from codetables.locks import write_lock
from codetables.models import Classification, Scheme, Table
from codetables.notation import meetings
from codetables.notation.errors import NotationError
from codetables.shipped import join_list

MEETING_RECORDS = ["archive.Case", "archive.Tape"]


class Level(CataloguePage):
    """A level of the hierarchy. Its code is its slug, and orders it among its siblings."""

    code = models.CharField(_("code"), max_length=20)
    description = models.TextField(_("description"), blank=True)
    # Set on a level that was made as a draft for its records, which the first published one brings out.
    awaits_first_record = models.BooleanField(default=False, editable=False)
    # Nobody published it but by way of its records, so it is public only while one of them is.
    published_by_records = models.BooleanField(default=False, editable=False)

    is_creatable = False
    kept_across_revisions = ("awaits_first_record", "published_by_records")

    read_code: ClassVar[Any] = staticmethod(str.strip)
    name_of_code: ClassVar[Any] = staticmethod(str)
    code_table: ClassVar[str] = ""

    class Meta:
        verbose_name = _("level")

    def _set_core_field_defaults(self) -> None:
        try:
            self.code = type(self).read_code(self.code)
        except NotationError as error:
            raise ValidationError({"code": str(error)}) from None
        self.slug = self.code
        self.title = self.title or type(self).name_of_code(self.code)
        super()._set_core_field_defaults()

    def save(self, *args: Any, **kwargs: Any) -> Any:
        from archive.catalogue.signals import columns_kept_by
        from archive.catalogue.tree import note_level_change

        if kwargs.get("update_fields") is not None or type(self) is Level:
            with write_lock():
                result = super().save(*args, **kwargs)
                if kwargs.get("update_fields") is None or "live" in kwargs["update_fields"]:
                    note_level_change([self.pk])
            return result
        with write_lock():
            self._set_core_field_defaults()
            self._refuse_new_code_over_children()
            self.awaits_first_record = self.awaits_first_record and not self.live
            kept = columns_kept_by(self) if self.pk else {}
            result = super().save(*args, **kwargs)
            if kept:
                type(self).objects.filter(pk=self.pk).update(**kept)
            if self.code_table:
                join_list(self.code_table, self.code)
            note_level_change([self.pk])
        return result

    def _refuse_new_code_over_children(self) -> None:
        # Identifiers and addresses below the level are built from its code.
        if self.pk and Level.objects.filter(pk=self.pk, numchild__gt=0).exclude(code=self.code).exists():
            raise ValidationError({"code": _("The code of a level cannot change while anything is under it.")})


class IdentifierScheme(models.TextChoices):
    PROVINCIAL = "provincial", _("Provincial: 001-01-01OA-00-1-1-0-00051")
    LOCAL = "local", _("Local: 005a-01-01OA-00-050301-00051")


def _fonds_code(text: str) -> str:
    return meetings.parse_fonds(text)[0]


class Fonds(Level):
    """全宗: the records of one council under one name."""

    council = models.CharField(
        _("council"),
        max_length=20,
        blank=True,
        help_text=_("Fonds of one council share its names. Enter the code of the council's first fonds."),
    )
    institution_code = models.CharField(_("institution code"), max_length=20, blank=True)
    holder = models.CharField(_("holding institution"), max_length=255, blank=True)
    default_repository = models.CharField(_("default repository"), max_length=255, blank=True)
    default_shelf = models.CharField(_("default shelf location"), max_length=255, blank=True)
    identifier_scheme = models.CharField(
        _("identifier scheme"),
        max_length=12,
        choices=IdentifierScheme.choices,
        default=IdentifierScheme.LOCAL,
    )
    case_scheme = models.ForeignKey(
        Scheme, models.PROTECT, "+", null=True, blank=True, verbose_name=_("classification of cases")
    )
    file_scheme = models.ForeignKey(
        Scheme, models.PROTECT, "+", null=True, blank=True, verbose_name=_("classification of files")
    )
    contact = models.TextField(_("contact details"), blank=True)
    terms_of_use = models.TextField(_("terms of use"), blank=True)
    masks_petitioners = models.BooleanField(_("mask every petitioner"), default=False)

    parent_page_types = ["home.HomePage"]
    subpage_types = ["archive.Term", "archive.Series"]
    read_code = staticmethod(_fonds_code)

    class Meta:
        verbose_name = _("fonds")
        verbose_name_plural = _("fonds")

    def _set_core_field_defaults(self) -> None:
        super()._set_core_field_defaults()
        self.council = self.council or self.code
        self.holder = self.holder or self.title

    def save(self, *args: Any, **kwargs: Any) -> Any:
        from archive.catalogue.cards import refresh_petitions

        with write_lock():
            setting = Fonds.objects.filter(pk=self.pk or 0).values_list("masks_petitioners", flat=True)
            before = setting.first()
            result = super().save(*args, **kwargs)
            if before is not None and before != setting.first():
                refresh_petitions(self.pk)
        return result


class Term(Level):
    """屆."""

    parent_page_types = ["archive.Fonds"]
    subpage_types = ["archive.Session", *MEETING_RECORDS]
    read_code = staticmethod(meetings.parse_term)
    name_of_code = staticmethod(meetings.term_name)
    code_table = Table.TERM

    class Meta:
        verbose_name = _("term")


class Session(Level):
    """大會."""

    parent_page_types = ["archive.Term"]
    subpage_types = ["archive.Sitting", *MEETING_RECORDS]
    read_code = staticmethod(meetings.parse_session)
    name_of_code = staticmethod(meetings.session_name)
    code_table = Table.SESSION

    class Meta:
        verbose_name = _("session")


class Sitting(Level):
    """會次."""

    parent_page_types = ["archive.Session"]
    subpage_types = MEETING_RECORDS
    read_code = staticmethod(meetings.parse_sitting)
    name_of_code = staticmethod(meetings.sitting_name)
    code_table = Table.SITTING

    class Meta:
        verbose_name = _("sitting")


class Series(Level):
    """類: the file items of one top class. Its code is never a bare number, which would read as a term."""

    UNCLASSIFIED = "files"

    classification = models.ForeignKey(
        Classification,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        limit_choices_to={"parent": None},
        verbose_name=_("class"),
    )

    parent_page_types = ["archive.Fonds"]
    subpage_types = ["archive.FileItem"]

    class Meta:
        verbose_name = _("series")
        verbose_name_plural = _("series")

    @staticmethod
    def read_code(text: str) -> str:
        code = "".join(character for character in text if character.isalnum() or character == "-")
        return code if code.startswith(Series.UNCLASSIFIED) else f"{Series.UNCLASSIFIED}-{code}".rstrip("-")
