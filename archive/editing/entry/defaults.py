"""What a new form starts with. Only the form is filled: nothing is stored until the cataloguer saves."""

from typing import Any

from wagtail.log_actions import log

from archive.catalogue.tree import Place
from archive.fields import Shape, shape_of
from archive.models import Fonds, Parts, Role
from archive.models.case import MAX_PAGE
from codetables.book import CodeBook, codebook
from codetables.models import Code, Table
from codetables.shipped import first_time

_CUSTODY = (
    "acquisition_id acquisition_note acquired_on edition_id edition_note condition_id condition_note "
    "language_ids language_note repository shelf"
)
_CARRIED = {
    Shape.CASE: "case_type volume issues classification_id date_start date_end book_title source_id file_format_ids "
    "disc_number disc_location jpg_disc_number jpg_disc_location",
    Shape.TAPE: "interpellation_id recorded_on source_id video_format_ids",
    Shape.FILE: "classification_id date creator place_of_creation provenance",
}


def offer_as_origin(fonds: Fonds) -> None:
    """來源 is required and is the council's own name, so that joins its table the first time a fonds is keyed."""
    if not codebook().by_name(Table.SOURCE, fonds.title) and first_time(f"source:{fonds.code}"):
        code = Code.objects.create(table=Table.SOURCE, name=fonds.title, sort_order=100)
        log(code, "wagtail.create")


def fill_defaults(record: Any, place: Place, book: CodeBook, series_class: int | None) -> None:
    def code(table: str, name: str) -> int | None:
        found = book.by_name(table, name)
        return found.pk if found and not found.retired else None

    def codes(table: str, *names: str) -> list[int]:
        return [pk for name in names if (pk := code(table, name))]

    shape = shape_of(record.kind)
    is_tape = shape is Shape.TAPE
    record.repository, record.shelf = place.fonds.default_repository or place.fonds.holder, place.fonds.default_shelf
    record.condition_id = code(Table.TAPE_CONDITION if is_tape else Table.PAPER_CONDITION, "良好")
    record.acquisition_id = code(Table.ACQUISITION, "舊藏" if is_tape else "承襲")
    record.edition_id = code(Table.EDITION, "原件")
    record.language_ids = codes(Table.LANGUAGE, "中文")
    if shape is Shape.FILE:
        record.classification_id = series_class
        return
    record.source_id = code(Table.SOURCE, place.fonds.title)
    if is_tape:
        record.video_format_ids = codes(Table.VIDEO_FORMAT, "MPEG2檔", "WMV檔")
    else:
        record.volume, record.file_format_ids = record.volume or 0, codes(Table.FILE_FORMAT, "TIFF檔", "JPG檔")


def carry_over(record: Any, previous: Any, book: CodeBook) -> None:
    """What the next record shares with the one just keyed. Access never carries over, nor a blank over a default."""
    shape = shape_of(record.kind)
    for column in f"{_CARRIED[shape]} {_CUSTODY}".split():
        if (value := _still_offered(column, getattr(previous, column), book)) or not getattr(record, column):
            setattr(record, column, value)
    record.loaded_parts = Parts(tuple(name for name in previous.parts.names if name.role == Role.OFFICIAL))
    if shape is Shape.CASE and previous.last_page is not None and previous.last_page < MAX_PAGE:
        record.first_page = previous.last_page + 1
    if shape is Shape.TAPE and previous.reel:
        record.reel = previous.reel + 1


def _still_offered(column: str, value: Any, book: CodeBook) -> Any:
    if column == "classification_id":
        return None if any(item.retired for item in book.class_path(value)) else value
    if column.endswith("_ids"):
        return [pk for pk in value if pk in book.codes and not book.codes[pk].retired]
    return None if column.endswith("_id") and value and book.codes[value].retired else value
