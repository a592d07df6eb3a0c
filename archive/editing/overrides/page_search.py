"""The admin's page search."""

import re
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db.models import Q
from wagtail.admin.views.pages.search import SearchView
from wagtail.models import Page

from archive.access.permissions import granted_paths
from archive.search.query import QueryError, parse

_LIVE = re.compile(r"(?:^|\s)(?:live|published):(yes|true|no|false)(?=\s|$)", re.IGNORECASE)


class PageSearchView(SearchView):
    """Wagtail's own drops whatever looks like `a:b` from the query, and first lists every permitted page."""

    results_template_name = "archive/search/admin_results.html"
    error: QueryError | None = None

    def get_table(self, object_list: Any) -> Any:
        # Records are changed in bulk from the record listing.
        columns = [column for column in self.columns if column.name != "bulk_actions"]
        return self.table_class(columns, object_list, **self.get_table_kwargs())

    def get_queryset(self) -> Any:
        text = _LIVE.sub("", self.search_query)
        try:
            parse(text)
        except QueryError as error:
            self.error = error
        branches = (Q(path__startswith=path) for path in granted_paths(self.request.user))
        pages = Page.objects.filter(Q(*branches, pk__in=[], _connector=Q.OR)).order_by(self.ordering or "pk")
        if live := _LIVE.search(self.search_query):
            pages = pages.filter(live=live[1].lower() in ("yes", "true"))
        pages = self.annotate_queryset(pages)
        self.all_pages = pages.autocomplete(text, order_by_relevance=not self.ordering)
        types = self.all_pages.facet("content_type_id")
        self.content_types = [(ContentType.objects.get_for_id(pk), count) for pk, count in types.items()]
        if self.selected_content_type:
            pages = pages.filter(content_type=self.selected_content_type)
            return pages.autocomplete(text, order_by_relevance=not self.ordering)
        return self.all_pages

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"error": self.error}
