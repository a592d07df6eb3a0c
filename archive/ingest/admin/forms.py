from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.permissions import page_permission_policy

from archive.ingest.readers import SUFFIXES
from archive.spreadsheets.readers import limits
from archive.spreadsheets.sheet import UnreadableFile


class OptionsForm(forms.Form):
    """It offers only what the user may do, so a forged option is ignored."""

    publish = forms.BooleanField(
        label=_("Publish at once"),
        required=False,
        help_text=_("Otherwise new records are drafts, and changes wait for review."),
    )
    add_codes = forms.BooleanField(
        label=_("Add new codes"),
        required=False,
        help_text=_("Unknown codes and classes join the code tables. The dry run lists them."),
    )
    skip_bad = forms.BooleanField(
        label=_("Skip bad rows"), required=False, help_text=_("Otherwise one bad row keeps its whole file out.")
    )

    def __init__(self, user: Any, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not page_permission_policy.user_has_permission(user, "publish"):
            del self.fields["publish"]
        if not user.has_perm("codetables.add_code"):
            del self.fields["add_codes"]

    def options(self) -> list[forms.BoundField]:
        return [field for field in self if field.name != "uploads"]


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        files = [forms.FileField.clean(self, file) for file in data or [None]]
        for file in files:
            try:
                limits.check_size(file.size or 1)  # The dry run reports an empty file among the others.
            except UnreadableFile as error:
                raise forms.ValidationError(f"{file.name}: {error}") from None
        return files


class UploadForm(OptionsForm):
    uploads = _FilesField(label=_("Files"), allow_empty_file=True, widget=_FilesInput({"accept": ",".join(SUFFIXES)}))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stated = {
            "files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
            "size": limits.MAX_BYTES // limits.MEGABYTE,
            "rows": f"{limits.MAX_ROWS:,}",
            "unpacked": limits.MAX_UNPACKED_BYTES // limits.MEGABYTE,
        }
        field = self.fields["uploads"]
        field.help_text = (
            gettext(
                "xlsx, xls, ods, CSV, tab-separated text or Dublin Core XML. Up to %(files)s files at a time, "
                "each of at most %(size)s MB, %(rows)s rows and %(unpacked)s MB unpacked."
            )
            % stated
        )
        field.widget.attrs |= {
            "data-most-files": stated["files"],
            "data-most-bytes": limits.MAX_BYTES,
            "data-too-many": gettext("Choose at most %(files)s files at a time.") % stated,
            "data-too-large": gettext("larger than the limit of %(size)s MB") % stated,
        }
