from typing import Any

from django.utils.translation import gettext as _
from wagtail.admin.forms import WagtailAdminPageForm

from archive.editing.entry.inputs import TextInput
from archive.editing.entry.layout import HELP
from archive.models import Fonds, Series
from codetables.notation.dates import parse_day
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_fonds


class LevelForm(WagtailAdminPageForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        level = self.instance
        for name in ("opens_on", "closes_on"):
            day = getattr(level, name)
            spelled = self.initial[name] = str(day or "")
            self.fields[name] = TextInput(day, spelled, _read_day, label=self.fields[name].label, help_text=HELP[name])
        code, title = self.fields["code"], self.fields["title"]
        title.label, title.required = _("Name"), isinstance(level, Fonds | Series)
        title.help_text = "" if title.required else _("Leave it empty to have it follow the code.")
        code.help_text = HELP.get(level._meta.model_name, _("Such as 005a.") if isinstance(level, Fonds) else "")
        if level.numchild:
            code.disabled, code.help_text = True, _("To change it, use “Refile or recode” on the level's page.")
        if isinstance(level, Series):
            classes = self.fields["classification"]
            classes.queryset = classes.queryset.filter(scheme=self.parent_page.specific.file_scheme_id)
            if level.classification_id:
                classes.queryset |= classes.queryset.model.objects.filter(pk=level.classification_id)

    def defer_required_fields(self) -> None:
        """Even a draft needs its code."""

    def clean_council(self) -> str:
        try:
            return self.cleaned_data["council"] and parse_fonds(self.cleaned_data["council"])[0]
        except NotationError as error:
            self.add_error("council", str(error))
            return ""

    def clean(self) -> dict[str, Any]:
        level, values = self.instance, self.cleaned_data
        try:
            values["code"] = code = level.read_code(values.get("code", ""))
        except NotationError as error:
            if "code" not in self.errors:
                self.add_error("code", str(error))
            return values
        if not level._slug_is_available(code, self.parent_page, level):
            self.add_error("code", _("There is already a level with the code %(code)s here.") % {"code": code})
        if level.code_table and values.get("title") in ("", level.code and level.name_of_code(level.code)):
            values["title"] = level.name_of_code(code)
        return values

    def _post_clean(self) -> None:
        if not self.errors:
            super()._post_clean()

    def save(self, commit: bool = True) -> Any:
        # Left as a draft, it comes out with its first published record, like a level that an import makes.
        self.instance.awaits_first_record |= self.instance.pk is None
        return super().save(commit=commit)


def _read_day(text: str) -> Any:
    return parse_day(text) if text else None
