from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.admin.forms import WagtailAdminModelForm

from codetables.book import CodeBook, codebook
from codetables.editing.use import is_fixed, is_in_use, why_not_theirs
from codetables.models import FIXED_TABLES, Classification, Table
from codetables.notation.errors import NotationError
from codetables.numbered import NUMBER_READERS


class CodeForm(WagtailAdminModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        code, table = self.instance, self.fields["table"]
        if code.pk is None:
            table.choices = [choice for choice in table.choices if choice[0] not in FIXED_TABLES]
            return
        table.disabled = True
        self.fields["code"].disabled = is_fixed(code) or code.table in NUMBER_READERS
        if is_fixed(code):
            self.fields["retired"].disabled = True
            table.help_text = _("The system acts on the codes of this table, so they can only be reworded.")

    def defer_required_fields(self) -> None:
        """A code is never a draft."""

    def clean_code(self) -> str:
        table, code = self.cleaned_data.get("table", ""), self.cleaned_data["code"]
        if self.instance.pk and code == self.instance.code:
            return code
        try:
            code = NUMBER_READERS.get(table, str)(code)
        except NotationError as error:
            raise ValidationError(str(error)) from None
        if table == Table.INTERPELLATION:
            if not (code.isascii() and code.isalnum()):
                raise ValidationError(_("Tape identifiers hold this code, so it needs letters or digits, such as D1."))
            if self.instance.pk and is_in_use(self.instance):
                raise ValidationError(_("Tape identifiers hold this code, so it cannot change while it is in use."))
        self._refuse_twin(code and codebook().by_code(table, code))
        return code

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if name != self.instance.name:
            self._refuse_twin(codebook().by_name(self.cleaned_data.get("table", ""), name))
        return name

    def _refuse_twin(self, other: Any) -> None:
        if other and other.pk != self.instance.pk:
            raise ValidationError(_("This table already has it, as “%(name)s”.") % {"name": other.name})


def class_path_label(item: Classification, book: CodeBook) -> str:
    return " › ".join(map(str, book.class_path(item.pk)))


class SchemeForm(WagtailAdminModelForm):
    def clean(self) -> None:
        if reason := why_not_theirs(self.cleaned_data.get("scheme") or self.instance, self.for_user):
            raise ValidationError(reason)
        super().clean()


class ClassForm(SchemeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        item, self.book = self.instance, codebook()
        self.fields["scheme"].disabled = item.pk is not None
        self.fields["retired"].help_text = _("A retired class stays on its records but is no longer offered.")
        schemes = self.fields["scheme"].queryset
        groups = [(scheme.name, self._parents(scheme.pk)) for scheme in schemes if item.scheme_id in (None, scheme.pk)]
        self.fields["parent"].widget.choices = [("", _("(a top class)")), *groups]

    def _parents(self, scheme_id: int, parent_id: int | None = None, depth: int = 1) -> list[tuple[int, str]]:
        choices = []
        for item in self.book.children(scheme_id, parent_id) if depth < Classification.MAX_DEPTH else []:
            if item.pk != self.instance.pk:
                choices += [(item.pk, class_path_label(item, self.book)), *self._parents(scheme_id, item.pk, depth + 1)]
        return choices

    def defer_required_fields(self) -> None:
        """A class is never a draft."""

    def clean_parent(self) -> Classification | None:
        item, parent = self.instance, self.cleaned_data["parent"]
        if item.pk and "parent" in self.changed_data:
            depths = [len(self.book.class_path(pk)) for pk in self.book.class_family(item.pk)]
            above = len(self.book.class_path(parent.pk)) if parent else 0
            if above + max(depths) - min(depths) >= Classification.MAX_DEPTH:
                raise ValidationError(_("A class sits under at most three others, and never under itself."))
        return parent
