from typing import TYPE_CHECKING

from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from archive.models.choices import Kind
from archive.models.columns import PartialDateField, code_column, line_column
from archive.models.record import MAX_FULL_TEXT, MAX_SUMMARY, Record, stated_dates
from codetables.book import CodeBook
from codetables.models import Table
from codetables.notation.dates import PartialDate

if TYPE_CHECKING:
    from archive.catalogue.tree import Place


class FileItem(Record):
    """件: one item of the assembly's administrative files (檔案)."""

    summary = models.TextField(_("item title"), blank=True, validators=[MaxLengthValidator(MAX_SUMMARY)])
    content_description = models.TextField(_("description of content"), blank=True)
    full_text = models.TextField(_("full text"), blank=True, validators=[MaxLengthValidator(MAX_FULL_TEXT)])
    date = PartialDateField(_("item date"))
    creator = line_column(_("creator"))
    place_of_creation = line_column(_("place of creation"))
    history = models.TextField(_("biographical and historical note"), blank=True)
    scope = models.TextField(_("scope and content"), blank=True)
    heading_information = line_column(_("heading information"))
    page_count = models.PositiveIntegerField(_("extent in pages"), null=True, blank=True)
    provenance = line_column(_("origin"))
    place_names = line_column(_("place names"))
    condition = code_column(_("condition"), Table.PAPER_CONDITION)

    parent_page_types = ["archive.Series"]

    class Meta:
        verbose_name = _("file item")

    @property
    def kind(self) -> str:
        return Kind.FILE.value

    @property
    def dates(self) -> list[PartialDate]:
        return stated_dates(self.date)

    def heading(self, place: "Place", book: CodeBook) -> str:
        return self.summary
