"""Every record field, described once. Import, export, search and display all read this."""

from archive.fields.field import Field, Group, Shape, shape_of
from archive.fields.registry import FIELDS, field_named, fields_of, missing_required

__all__ = ["FIELDS", "Field", "Group", "Shape", "field_named", "fields_of", "missing_required", "shape_of"]
