"""What differs between two versions of a record, in a line for each field."""

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from archive.catalogue.tree import tree
from archive.fields.registry import fields_of
from archive.models import Record
from codetables.book import codebook


def changes_between(before: Record, after: Record) -> list[str]:
    levels, book, lines = tree(), codebook(), []
    for field in fields_of(after):
        old, new = (field.cell(version, levels.place_of(version), book) for version in (before, after))
        if old != new:
            old, new = (Truncator(cell).chars(40) or _("(none)") for cell in (old, new))
            lines.append(f"{field.label}：{old} → {new}")
    return lines
