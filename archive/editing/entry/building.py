"""Makes the input for a field from its description in archive.fields."""

from typing import Any

from django.utils.translation import gettext as _

from archive.catalogue.tree import Place
from archive.editing.entry.inputs import ChecklistInput, ChoiceInput, Input, TextInput, offered
from archive.editing.entry.layout import ROWS
from archive.fields import Field, codecs
from codetables.book import CodeBook

OTHER = "其他"


def column_inputs(field: Field, record: Any, place: Place, book: CodeBook) -> dict[str, tuple[str, Input]]:
    """For a field kept in the record's own columns: by form name, the column and its input."""
    codec: Any = field.codec
    stored = getattr(record, codec.attribute)
    if isinstance(codec, codecs.Coded):
        inputs = {field.key: (codec.attribute, _code_input(codec, stored, book))}
        if codec.note:
            inputs[codec.note] = (codec.note, _note_input(field, record, book))
        return inputs
    if isinstance(codec, codecs.Choice):
        options = {code.code: code.name for code in book.table(codec.table, retired=True)}
        return {field.key: (codec.attribute, ChoiceInput(stored, options))}

    def parse(text: str) -> Any:
        return codec.read(text, None)[codec.attribute]

    text = TextInput(stored, field.cell(record, place, book), parse, rows=ROWS.get(field.key, 0))
    return {field.key: (codec.attribute, text)}


def _code_input(codec: codecs.Coded, stored: Any, book: CodeBook) -> Input:
    codes = offered(book.table(codec.table, retired=True), stored if codec.many else [stored])
    options = {code.pk: code_label(f"{code.code} {code.name}".strip(), code.retired) for code in codes}
    return ChecklistInput(stored, options) if codec.many else ChoiceInput(stored, {None: "", **options})


def code_label(text: str, retired: bool) -> str:
    return _("%(name)s (retired)") % {"name": text} if retired else text


def _note_input(field: Field, record: Any, book: CodeBook) -> Input:
    codec: Any = field.codec
    text = getattr(record, codec.note)
    note = TextInput(text, text, label=_("Note on “%(field)s”") % {"field": field.label})
    if other := book.by_name(codec.table, OTHER):
        note.widget.attrs |= {"data-note-for": field.key, "data-note-when": other.pk}
    return note
