"""Gives many agencies their 類別 at once, from the list of entries."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.log_actions import log
from wagtail.snippets.bulk_actions.snippet_bulk_action import SnippetBulkAction

from archive.names.admin.base import CHANGE, ids_in
from archive.names.admin.entries import EntryFilters
from archive.names.admin.forms import survivors_named
from authority.models import Entry, EntryKind
from codetables.locks import write_lock
from codetables.models import Code, Table


class CategoryForm(forms.Form):
    category = forms.ModelChoiceField(
        Code.objects.filter(table=Table.AGENCY_CATEGORY, retired=False), label=_("agency category"), required=False
    )
    new_category = forms.CharField(label=_("Or a new category"), max_length=255, required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["category"]) == bool(self.cleaned_data["new_category"]):
            raise forms.ValidationError(gettext("Either choose a category or name a new one."))


class CategoryBulkAction(SnippetBulkAction):
    display_name = _("Set the category")
    aria_label = _("Set the category of the selected agencies")
    action_type = "set_category"
    action_priority = 20
    template_name = "archive/names/admin/category.html"
    form_class = CategoryForm
    models = [Entry]

    def get_actionable_objects(self) -> tuple[list[Entry], dict[str, list[Entry]]]:
        """Wagtail's “all in the listing” would ignore the listing's filters."""
        query, agencies = self.request.GET, Entry.objects.filter(kind=EntryKind.AGENCY, merged_into=None)
        if "all" not in query.getlist("id"):
            agencies = agencies.filter(pk__in=ids_in(query.getlist("id")))
        else:
            agencies = EntryFilters(query, agencies, request=self.request).qs
            agencies = survivors_named(agencies, query["q"]) if query.get("q") else agencies
        allowed = self.request.user.has_perm(CHANGE)
        return list(agencies.order_by("key")) if allowed else [], {"items_with_no_access": []}

    def get_execution_context(self) -> dict[str, Any]:
        return {**self.cleaned_form.cleaned_data, "user": self.request.user}

    @classmethod
    def execute_action(cls, objects: list[Entry], **given: Any) -> tuple[int, int]:
        with write_lock():
            category = given["category"]
            if objects and category is None:
                category, made = Code.objects.get_or_create(table=Table.AGENCY_CATEGORY, name=given["new_category"])
                if made:
                    log(category, "wagtail.create", user=given["user"])
            for entry in (entry for entry in objects if entry.category_id != category.pk):
                entry.category = category
                entry.save()
                entry.save_revision(given["user"], log_action=True, clean=False)
        return len(objects), 0

    def get_success_message(self, num_parent_objects: int, num_child_objects: int) -> str:
        return gettext("Changed: %(count)s.") % {"count": num_parent_objects}
