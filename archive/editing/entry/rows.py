"""Relations and attachments: small tables whose rows are posted as parallel lists."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.urls import reverse
from django.utils.translation import gettext as _

from archive.catalogue import identifiers
from archive.editing.entry.inputs import Input, as_browser_sends
from archive.models import Attachment, Related, StoredFile
from codetables.notation.errors import NotationError

Rows = list[tuple[str, ...]]
# A file is named by a signed id, so that nobody can attach one that they were never shown.
_FILES = signing.Signer(salt="attachment")


class RowsWidget(forms.Widget):
    columns: tuple[str, ...] = ()

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Rows:
        rows = zip_longest(*(data.getlist(f"{name}-{column}") for column in self.columns), fillvalue="")
        return [row for row in rows if any(cell.strip() for cell in row)]

    def format_value(self, value: Any) -> Any:
        return value or []


def _comparable(rows: Rows) -> Rows:
    return [tuple(map(as_browser_sends, row)) for row in rows]


class RowsInput(Input):
    def has_changed(self, initial: Any, data: Any) -> bool:
        return _comparable(initial) != _comparable(data)

    def clean(self, value: Rows) -> Any:
        ProhibitNullCharactersValidator()("".join(cell for row in value for cell in row))
        return super().clean(value)


class RelationsWidget(RowsWidget):
    template_name = "archive/editing/widgets/relations.html"
    columns = Related._fields

    def format_value(self, value: Any) -> Any:
        return [*(value or []), ("", "", "")]


class RelationsInput(RowsInput):
    widget = RelationsWidget

    def __init__(self, relations: tuple[Related, ...]) -> None:
        super().__init__(relations, initial=list(relations), label=_("Related records"))

    def read(self, value: Rows) -> tuple[Related, ...]:
        try:
            return tuple(Related(number and identifiers.repair(number), *rest) for number, *rest in _comparable(value))
        except NotationError as error:
            raise ValidationError(str(error)) from None


def file_token(file_id: int) -> str:
    return _FILES.sign(str(file_id))


class AttachmentsWidget(RowsWidget):
    template_name = "archive/editing/widgets/attachments.html"
    columns = ("file", "title")
    # By token, where staff can open the files that are saved already.
    addresses: dict[str, str] = {}

    def format_value(self, value: Any) -> Any:
        return [(token, title, self.addresses.get(token, "")) for token, title in value or []]


class AttachmentsInput(RowsInput):
    """Cleans to None while the attachments are unchanged."""

    widget = AttachmentsWidget

    def __init__(self, record: Any) -> None:
        attached = list(record.attachments.all())
        rows = [(file_token(item.file_id), item.title) for item in attached]
        self.row_ids = {item.file_id: item.pk for item in attached}
        super().__init__(None, initial=rows, label=_("Attachments"))
        self.widget.addresses = {file_token(pk): reverse("attachment", args=[record.pk, pk]) for pk in self.row_ids}

    def read(self, value: Rows) -> list[Attachment]:
        titles = {}
        for token, title in _comparable(value):
            try:
                titles[StoredFile.objects.get(pk=_FILES.unsign(token)).pk] = title
            except (signing.BadSignature, StoredFile.DoesNotExist):
                raise ValidationError(_("Remove “%(name)s” and upload it again.") % {"name": title}) from None
        return [
            Attachment(pk=self.row_ids.get(file_id), file_id=file_id, title=title, sort_order=order)
            for order, (file_id, title) in enumerate(titles.items())
        ]
