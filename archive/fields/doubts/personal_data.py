"""Points out likely personal data that a record does not mask."""

from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext_lazy as _

from archive.access.masker import MASK
from archive.access.masking import masker_at
from archive.catalogue.tree import Place
from archive.fields.doubts.doubt import Doubt, DoubtKind
from archive.models import Record
from codetables.notation.personal_data import Datum, personal_data_in, petitioner_names

SEARCHED = ("summary", "content_description", "full_text", "history", "scope", "notes")
MOST_HINTS = 20
_MESSAGES = {
    Datum.NAME: _("“%(text)s” may be a private person's name."),
    Datum.PHONE: _("“%(text)s” may be a private telephone number."),
    Datum.ADDRESS: _("“%(text)s” may be a private person's address."),
}


def personal_data(version: Record, place: Place) -> Iterator[Doubt]:
    return islice(all_hints(version, place), MOST_HINTS)


def all_hints(version: Record, place: Place) -> Iterator[Doubt]:
    columns, said = vars(version), set()
    petitioners = petitioner_names(columns["petitioners"]) if columns.get("petitioners") else []
    for key in SEARCHED:
        text, shown = columns.get(key), ""
        for kind, start, end in personal_data_in(text, petitioners) if text else ():
            shown = shown or masker_at(version, place).mask(text or "")
            if shown[start:end].strip(MASK) and (found := (text or "")[start:end]) not in said:
                said.add(found)
                yield Doubt(key, _MESSAGES[kind] % {"text": found}, "", DoubtKind.PERSONAL, found)
