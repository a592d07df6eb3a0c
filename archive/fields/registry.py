"""Finds the fields of a record."""

from typing import Any

from archive.catalogue.tree import Place
from archive.fields.field import Field, Shape, shape_of
from archive.fields.shapes import CASE_FIELDS, FILE_FIELDS, TAPE_FIELDS
from codetables.book import CodeBook

FIELDS: dict[Shape, tuple[Field, ...]] = {
    Shape.CASE: tuple(CASE_FIELDS),
    Shape.TAPE: tuple(TAPE_FIELDS),
    Shape.FILE: tuple(FILE_FIELDS),
}
_BY_KEY = {(shape, field.key): field for shape, fields in FIELDS.items() for field in fields}


def fields_of(record: Any) -> tuple[Field, ...]:
    return FIELDS[shape_of(record.kind)]


def field_named(shape: Shape, key: str) -> Field:
    return _BY_KEY[shape, key]


def missing_required(record: Any, place: Place, book: CodeBook) -> list[Field]:
    """The required fields that are empty. A missing level does not count; a case's missing class does."""
    missing = [field for field in fields_of(record) if field.required and not field.values(record, place, book)]
    if shape_of(record.kind) is Shape.CASE and not record.classification_id:
        missing.append(field_named(Shape.CASE, "class_name_0"))
    return missing
