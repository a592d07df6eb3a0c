from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PurePath
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archive.media import formats, store
from archive.media.intake import Incoming, is_wanted, legible, preference
from archive.media.matching import KIND_FOLDERS
from archive.models import Kind


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    """Any number of files. The intake judges each, so that one bad file does not stop the rest."""

    def to_python(self, value: Any) -> list[Any]:
        return [file for file in value or [] if file]


class UploadForm(forms.Form):
    chosen = FilesField(label=_("Choose files"), required=False, widget=FilesInput)
    folder = FilesField(label=_("Or a whole folder"), required=False, widget=FilesInput({"webkitdirectory": True}))
    paths = forms.JSONField(required=False, widget=forms.HiddenInput)
    book = forms.CharField(
        label=_("Book number or item identifier"),
        required=False,
        max_length=100,
        help_text=_("For files that are named by their page alone, such as 0009.tif, or a PDF of any name."),
    )
    kind = forms.ChoiceField(
        label=_("Gazette or proceedings"),
        required=False,
        choices=[("", "—"), *((folder, Kind(kind).label) for folder, kind in KIND_FOLDERS.items())],
        help_text=_("For a new gazette, or where a gazette and proceedings share a book number."),
    )
    new_books = forms.BooleanField(label=_("Admit books that have no case yet"), required=False)
    replace = forms.BooleanField(label=_("Replace masters that are already stored"), required=False)

    def __init__(self, *args: Any, may_replace: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not may_replace:
            del self.fields["replace"]

    def clean(self) -> None:
        if not self.cleaned_data.get("chosen") and not self.cleaned_data.get("folder"):
            raise forms.ValidationError(_("Choose at least one file."))

    def incoming(self, cleanup: ExitStack) -> Iterator[Incoming]:
        """The names only say what a file is for. They never become a path on the server."""
        data, paths = self.cleaned_data, self.cleaned_data["paths"]
        named = [(file.name, file) for file in data["chosen"]]
        if not isinstance(paths, list) or len(paths) != len(data["folder"]):
            paths = [file.name for file in data["folder"]]
        named += zip((str(path).encode(errors="replace").decode() for path in paths), data["folder"], strict=True)
        for given, file in sorted(named, key=lambda pair: preference(pair[0])):
            name = PurePath(legible(PurePath(given.lstrip("/"))))
            if all(map(is_wanted, name.parts)):
                spooled = hasattr(file, "temporary_file_path")
                path = Path(file.temporary_file_path()) if spooled else cleanup.enter_context(store.on_disk(file))
                book = data["book"].replace("/", "／")
                is_the_book = book and len(named) == 1 and formats.claimed_type(name.name) == formats.PDF
                yield Incoming(str(name), PurePath(data["kind"], book, f"{book}.pdf" if is_the_book else name), path)
