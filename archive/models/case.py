from contextlib import suppress
from typing import TYPE_CHECKING

from django.core.validators import MaxLengthValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext as now
from django.utils.translation import gettext_lazy as _

from archive.models.choices import Kind
from archive.models.columns import PartialDateField, code_column, line_column
from archive.models.record import MAX_FULL_TEXT, MAX_SUMMARY, Record, raise_if_any, stated_dates
from codetables.book import CodeBook
from codetables.models import Table
from codetables.notation.dates import PartialDate, parse_date
from codetables.notation.errors import NotationError

if TYPE_CHECKING:
    from archive.catalogue.tree import Place

MAX_CASE_NUMBER = 9_999_999
MAX_PAGE = 99_999


class Case(Record):
    """案: one item of business in a gazette (公報) or in the proceedings (議事錄)."""

    case_type = models.CharField(_("record type"), max_length=12, choices=Kind.choices[:2], default=Kind.PROCEEDINGS)
    volume = models.PositiveIntegerField(_("volume"), null=True, blank=True, validators=[MaxValueValidator(9999)])
    issues = models.JSONField(_("gazette issue"), default=list, blank=True)
    number = models.PositiveIntegerField(
        _("case number"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(MAX_CASE_NUMBER)],
    )
    # 全宗-屆-大會-冊. With `case_type` it names the book, in which 案號 and pages run.
    book = models.CharField(max_length=40, blank=True, editable=False)

    summary = models.TextField(_("summary"), blank=True, validators=[MaxLengthValidator(MAX_SUMMARY)])
    full_text = models.TextField(_("full text"), blank=True, validators=[MaxLengthValidator(MAX_FULL_TEXT)])
    date_start = PartialDateField(_("start date"))
    date_end = PartialDateField(_("end date"))
    petitioners = line_column(_("petitioners"))
    document_numbers = line_column(_("document numbers"))
    reference = line_column(_("see also"))

    first_page = models.PositiveIntegerField(
        _("first page"), null=True, blank=True, validators=[MaxValueValidator(MAX_PAGE)]
    )
    last_page = models.PositiveIntegerField(
        _("last page"), null=True, blank=True, validators=[MaxValueValidator(MAX_PAGE)]
    )
    supplied_scan_number = models.CharField(_("supplied scan number"), max_length=100, blank=True)
    supplied_last_scan_number = models.CharField(_("supplied last scan number"), max_length=100, blank=True)

    condition = code_column(_("condition"), Table.PAPER_CONDITION)
    source = code_column(_("origin"), Table.SOURCE)
    file_format_ids = models.JSONField(_("file format"), default=list, blank=True)
    disc_number = line_column(_("disc number"))
    disc_location = line_column(_("disc location"))
    jpg_disc_number = line_column(_("JPG disc number"))
    jpg_disc_location = line_column(_("JPG disc location"))

    # Columns of the official databases that the standards lack.
    book_title = line_column(_("book title"))
    content_category = line_column(_("content category"))
    first_image = line_column(_("first image"))
    last_image = line_column(_("last image"))
    source_url = line_column(_("link to the original database"))

    parent_page_types = ["archive.Term", "archive.Session", "archive.Sitting"]

    class Meta:
        verbose_name = _("case")
        indexes = [
            models.Index(fields=["book", "case_type", "number"], name="case_book_number"),
            models.Index(fields=["book", "case_type", "first_page"], name="case_book_page"),
            models.Index(
                fields=["supplied_scan_number"],
                condition=~models.Q(supplied_scan_number=""),
                name="case_old_scan",
            ),
        ]

    @property
    def kind(self) -> str:
        return self.case_type

    @property
    def dates(self) -> list[PartialDate]:
        start, end = stated_dates(self.date_start), stated_dates(self.date_end)
        return start + [date for date in end if date not in start]

    @property
    def generated_scan_number(self) -> str:
        if self.first_page is None:
            return ""
        return f"{self.book}-{self.first_page:04d}-{self.last_page or 0:04d}"

    @property
    def scan_number(self) -> str:
        """掃描號."""
        return self.supplied_scan_number or self.generated_scan_number

    @property
    def page_count(self) -> int | None:
        if self.first_page is None or self.last_page is None:
            return None
        return self.last_page - self.first_page + 1

    def heading(self, place: "Place", book: CodeBook) -> str:
        return self.summary

    def derive(self, place: "Place", book: CodeBook) -> None:
        self.book = place.book(self.volume)
        super().derive(place, book)

    def check_values(self) -> None:
        super().check_values()
        raise_if_any(order_problems(self.date_start, self.date_end, self.first_page, self.last_page))


def order_problems(start: str, end: str, first_page: int | None, last_page: int | None) -> dict[str, str]:
    problems = {}
    with suppress(NotationError):  # An unreadable date has its own message.
        if start and end and parse_date(end).latest < parse_date(start).earliest:
            problems["date_end"] = now("The end date is before the start date.")
    if first_page is not None and last_page is not None and last_page < first_page:
        problems["last_page"] = now("The last page is before the first page.")
    return problems
