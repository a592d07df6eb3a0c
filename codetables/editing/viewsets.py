from typing import Any

from django.utils.translation import gettext_lazy as _
from wagtail import hooks
from wagtail.admin.panels import FieldPanel, ObjectList
from wagtail.admin.ui.components import MediaContainer
from wagtail.admin.ui.tables import Column
from wagtail.snippets.views import snippets
from wagtail.snippets.views.chooser import SnippetChooserViewSet

from codetables.book import codebook
from codetables.editing.forms import ClassForm, CodeForm, SchemeForm, class_path_label
from codetables.editing.use import is_fixed
from codetables.models import Classification, Code, Scheme


class WithoutUsage:
    """Wagtail counts uses in its reference index, which records are not in, so it would always say none."""

    def get_usage_url(self) -> None:
        return None

    def get_side_panels(self) -> MediaContainer:
        return MediaContainer([])


class CreateView(WithoutUsage, snippets.CreateView):
    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET[name] for name in ("table", "scheme", "parent") if name in self.request.GET}


class EditView(WithoutUsage, snippets.EditView):
    pass


class DeleteView(WithoutUsage, snippets.DeleteView):
    pass


class IndexView(snippets.IndexView):
    def get_add_url(self) -> str | None:
        """A new row starts in the table or scheme that the list is filtered by."""
        address = super().get_add_url()
        return address and f"{address}?{self.request.GET.urlencode()}".rstrip("?")


class ClassIndexView(IndexView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context, book = super().get_context_data(**kwargs), codebook()
        for item in context["object_list"]:
            item.above = class_path_label(book.classes[item.parent_id], book) if item.parent_id else ""
        return context

    def get_base_queryset(self) -> Any:
        return super().get_base_queryset().select_related("scheme")


class DropDownChooser(SnippetChooserViewSet):
    """Wagtail's chooser would offer every code of every table. A drop-down keeps to the field's own."""

    register_widget = False


class CodeTableViewSet(snippets.SnippetViewSet):
    chooser_viewset_class = DropDownChooser
    index_view_class, add_view_class = IndexView, CreateView
    edit_view_class, delete_view_class = EditView, DeleteView
    copy_view_enabled = False
    add_to_reference_index = False
    search_backend_name = None
    list_per_page = 100


_RETIRED = Column("retired", label=_("retired"), accessor=lambda row: _("retired") if row.retired else "")


class CodeViewSet(CodeTableViewSet):
    model = Code
    icon = "list-ul"
    menu_label = _("Codes")
    list_display = [
        "name",
        # The codes of a fixed table are the program's own words.
        Column("code", label=_("code"), sort_key="code", accessor=lambda row: "" if is_fixed(row) else row.code),
        Column("get_table_display", label=_("code table"), sort_key="table"),
        "aliases",
        _RETIRED,
    ]
    list_filter = ["table", "retired"]
    search_fields = ["name", "code", "aliases"]
    edit_handler = ObjectList(["table", "code", "name", "aliases", "sort_order", "retired"], base_form_class=CodeForm)


class SchemeViewSet(CodeTableViewSet):
    model = Scheme
    icon = "folder-open-inverse"
    menu_label = _("Classification schemes")
    search_fields = ["name"]
    edit_handler = ObjectList([FieldPanel("name", required_on_save=True)], base_form_class=SchemeForm)


class ClassViewSet(CodeTableViewSet):
    model = Classification
    icon = "list-ol"
    menu_label = _("Classes")
    index_view_class = ClassIndexView
    list_display = ["__str__", Column("above", label=_("parent class")), "scheme", _RETIRED]
    list_filter = ["scheme", "retired"]
    search_fields = ["name", "code"]
    ordering = ["scheme_id", "parent__parent__code", "parent__code", "code", "pk"]
    edit_handler = ObjectList(
        ["scheme", "parent", "code", "name", "retired"],
        base_form_class=ClassForm,
    )


class CodeTablesGroup(snippets.SnippetViewSetGroup):
    items = (CodeViewSet, SchemeViewSet, ClassViewSet)
    menu_label = _("Code tables")
    menu_name = "code-tables"
    menu_icon = "table"
    menu_order = 600

    def get_submenu_items(self) -> list[Any]:
        extra = [make() for make in hooks.get_hooks("register_code_tables_menu_item")]
        return [*super().get_submenu_items(), *extra]
