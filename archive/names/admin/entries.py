"""Entries as snippets."""

from functools import cached_property
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin.filters import WagtailFilterSet
from wagtail.admin.ui.tables import BulkActionsCheckboxColumn, Column, TitleColumn
from wagtail.snippets.views import chooser, snippets

from archive import access
from archive.access.visit import Visit
from archive.catalogue import name_uses
from archive.names.admin import merging, queue, roster, splitting, suggestions
from archive.names.admin.forms import ENTRY_PANELS, ChooserFilterForm, council_choices, survivors_named
from archive.names.admin.overview import OverviewView
from authority.models import Entry, EntryKind
from codetables.notation.dates import PartialDate

_ONE_LINE = "w-whitespace-nowrap"


def _life(entry: Entry) -> str:
    years = [str(PartialDate.from_stored(date).year) if date else "" for date in (entry.born, entry.died)]
    return "–".join(years) if any(years) else ""


def _describing_columns() -> list[Column]:
    titles = dict(council_choices())
    return [
        Column("kind", label=_("Kind"), accessor="get_kind_display", classname=_ONE_LINE),
        Column("council", label=_("Council"), accessor=lambda e: titles.get(e.council, e.council), classname=_ONE_LINE),
        Column("life", label=_("Life dates"), accessor=_life),
    ]


def _other_names(entry: Entry) -> str:
    if entry.merged_into:
        return f"→ {entry.merged_into}"
    return "、".join(dict.fromkeys(other.name for other in (*entry.variants.all(), *entry.merged.all())))


class EntryFilters(WagtailFilterSet):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=EntryKind.choices)
    council = django_filters.ChoiceFilter(label=_("Council"), choices=council_choices)
    show = django_filters.ChoiceFilter(
        label=_("Show"),
        choices=[
            ("merged", _("Merged entries")),
            ("unused", _("Entries that no record uses")),
            ("uncategorised", _("Agencies without a category")),
        ],
        method="filter_shown",
    )

    class Meta:
        model = Entry
        fields: list[str] = []

    def filter_shown(self, entries: QuerySet[Entry], name: str, value: str) -> QuerySet[Entry]:
        if value == "uncategorised":
            return entries.filter(kind=EntryKind.AGENCY, category=None)
        if value == "merged":
            return entries.filter(merged_into__isnull=False)
        viewer = access.Viewer.of(self.request.user)
        return entries.filter(~name_uses.is_named_on(viewer.cards(), viewer.staff_fonds), merged=None)


class EntryIndexView(snippets.IndexView):
    is_searchable = True
    default_ordering = "stroke_key"

    def get_base_queryset(self) -> QuerySet[Entry]:
        entries = Entry.objects.select_related("merged_into", "category").prefetch_related("variants", "merged")
        return entries if self.request.GET.get("show") == "merged" else entries.filter(merged_into=None)

    def search_queryset(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        return survivors_named(entries, self.search_query) if self.is_searching else entries

    @cached_property
    def columns(self) -> list[Column]:
        title = self._get_title_column_class(TitleColumn)(
            "name",
            label=_("Preferred name"),
            sort_key="stroke_key",
            url_name="entries:inspect",
            get_title_id=lambda entry: f"snippet_{entry.pk}_title",
        )
        return [
            BulkActionsCheckboxColumn("bulk_actions", obj_type="snippet"),
            title,
            Column("variants", label=_("Variants"), accessor=_other_names),
            *_describing_columns(),
            Column("category", label=_("agency category"), accessor=lambda e: e.category.name if e.category else ""),
            Column("records", label=_("Number of records"), accessor=lambda entry: f"{self.counts[entry.pk]:,}"),
            Column("id", label=_("Entry number"), accessor=lambda entry: str(entry.pk), sort_key="id"),
        ]

    def get_table(self, object_list: Any) -> Any:
        visit = Visit.of(self.request)
        self.counts = name_uses.record_counts(
            visit.viewer.cards(visit.levels), [e.pk for e in object_list], visit.merges, visit.viewer.staff_fonds
        )
        return super().get_table(object_list)


class WithoutAutosave:
    """An entry has no draft, so saving half a name would publish it."""

    def setup(self, *args: Any, **kwargs: Any) -> None:
        super().setup(*args, **kwargs)  # type: ignore[misc]
        self.autosave_enabled = False


class EntryCreateView(WithoutAutosave, snippets.CreateView):
    pass


class EntryEditView(WithoutAutosave, snippets.EditView):
    def get_success_url(self) -> str:
        return reverse("entries:inspect", args=[self.object.pk])


class OfferingSurvivors:
    filter_form_class = ChooserFilterForm
    ordering = ("stroke_key", "pk")
    title_column: TitleColumn

    def get_object_list(self) -> QuerySet[Entry]:
        return Entry.objects.filter(merged_into=None)

    @property
    def columns(self) -> list[Column]:
        number = Column("id", label=gettext("Entry number"), accessor=lambda entry: str(entry.pk))
        return [self.title_column, *_describing_columns(), number]


class EntryChooseView(OfferingSurvivors, chooser.ChooseView):
    pass


class EntryChooseResultsView(OfferingSurvivors, chooser.ChooseResultsView):
    pass


class EntryChooserViewSet(chooser.SnippetChooserViewSet):
    choose_view_class = EntryChooseView
    choose_results_view_class = EntryChooseResultsView


class EntryViewSet(snippets.SnippetViewSet):
    model = Entry
    icon = "group"
    admin_url_namespace = "entries"
    base_url_path = "names"
    menu_item_is_registered = True
    edit_handler = ENTRY_PANELS
    filterset_class = EntryFilters
    list_per_page = 30
    copy_view_enabled = False
    inspect_view_enabled = True
    index_view_class = EntryIndexView
    add_view_class = EntryCreateView
    edit_view_class = EntryEditView
    chooser_viewset_class = EntryChooserViewSet

    def get_common_view_kwargs(self, **kwargs: Any) -> dict[str, Any]:
        # Wagtail counts usage in its reference index, where records are not. The overview shows the real use.
        return super().get_common_view_kwargs(**kwargs) | {"usage_url_name": None}

    @property
    def inspect_view(self) -> Any:
        return OverviewView.as_view()

    def get_urlpatterns(self) -> list[Any]:
        return [
            path("suggestions/", suggestions.SuggestionsView.as_view(), name="suggestions"),
            path("distinct/", suggestions.DistinctView.as_view(), name="distinct"),
            path("merge/", merging.MergeView.as_view(), name="merge"),
            path("merges/", merging.MergeLogView.as_view(), name="merges"),
            path("unmerge/<int:pk>/", merging.UnmergeView.as_view(), name="unmerge"),
            path("split/<int:pk>/", splitting.SplitView.as_view(), name="split"),
            path("unlinked/", queue.QueueView.as_view(), name="unlinked"),
            path("unlinked/<int:pk>/", queue.SettleView.as_view(), name="settle"),
            path("roster/", roster.RosterView.as_view(), name="roster"),
            *super().get_urlpatterns(),
        ]
