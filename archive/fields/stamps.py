"""The version that an exported row started from, by which an import notices that the record has changed since."""

import hashlib

from archive.fields.registry import fields_of
from archive.models import Record

VERSION_HEADER = "紀錄版本"
# In the download of a search. An import passes over it.
LINK_HEADER = "永久連結"
# These say nothing of the record itself.
_NOT_COUNTED = frozenset({"cataloguer", "fonds_name", "holder", "institution_code"})


def version_stamp(record: Record, cells: list[str]) -> str:
    """`cells` are those of all its fields. The stamp follows from them, so it is the same on any site.

    It starts with a letter, or a spreadsheet could take it for a number.
    """
    counted = [cell for field, cell in zip(fields_of(record), cells, strict=True) if field.key not in _NOT_COUNTED]
    if record.has_unpublished_changes and record.first_published_at:
        counted.append(str(record.modified_at.timestamp()))  # A pending edit, which the row does not show.
    text = "\0".join(counted).replace("\r\n", "\n")
    return "v" + hashlib.blake2b(text.encode(errors="replace"), digest_size=6).hexdigest()
