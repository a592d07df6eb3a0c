"""Wagtail's search backend, so that `Page.objects.search()` and the page choosers match as the public search does.

It finds drafts and pending edits too, and the queryset decides who sees them: never hand it to the public.
Models other than pages are few, and are scanned.
"""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np
from django.contrib.contenttypes.models import ContentType
from django.db.models import QuerySet
from wagtail.models import Page, get_page_models
from wagtail.search import query as wagtail_query
from wagtail.search.backends.base import BaseSearchResults
from wagtail.search.backends.database.fallback import DatabaseSearchBackend

from archive.access.visit import Visit
from archive.catalogue.identifiers import find_card
from archive.models import Card, Level, Record
from archive.search.criteria import Criteria
from archive.search.highlighting import Highlighter
from archive.search.ordering import Ordering
from archive.search.query import Query, QueryError, parse, quoted
from archive.search.service import find_for_staff
from archive.search.storage import id_list


class PageSearch:
    """Stands where Wagtail expects a query compiler. A query that is refused finds nothing."""

    def __init__(self, queryset: QuerySet[Page], text: str, *, by_relevance: bool) -> None:
        self.queryset, self._text, self._by_relevance = queryset, text, by_relevance

    @cached_property
    def found(self) -> dict[int, int]:
        """The matching pages of the queryset, in order: each one's content type by its id."""
        try:
            ranked = _ranked_ids(parse(self._text))
        except QueryError:
            return {}
        pages = self.queryset.filter(pk__in=id_list(np.sort(ranked))).prefetch_related(None)
        if not self._by_relevance:
            return dict(pages.order_by(*self.queryset.query.order_by, "pk").values_list("pk", "content_type_id"))
        types = dict(pages.order_by().values_list("pk", "content_type_id"))
        return {pk: types[pk] for pk in ranked.tolist() if pk in types}


class PageResults(BaseSearchResults):
    supports_facet = True

    def _do_search(self) -> list[Page]:
        ids = self._ids()
        pages = {page.pk: page for page in self.query_compiler.queryset.filter(pk__in=id_list(ids)).order_by()}
        return [pages[pk] for pk in ids if pk in pages]

    def _do_count(self) -> int:
        return len(self._ids())

    def _ids(self) -> list[int]:
        return list(self.query_compiler.found)[self.start : self.stop]

    def facet(self, field_name: str) -> dict[Any, int]:
        values = self.query_compiler.found.values()
        if field_name != "content_type_id":
            values = self.query_compiler.queryset.filter(pk__in=id_list(self._ids())).values_list(field_name, flat=True)
        return dict(Counter(values).most_common())


class SearchBackend(DatabaseSearchBackend):
    def _search(self, compiler: Any, query: Any, model_or_queryset: Any, **kwargs: Any) -> BaseSearchResults:
        queryset = model_or_queryset if isinstance(model_or_queryset, QuerySet) else model_or_queryset.objects.all()
        text = _as_text(query)
        if text is None or kwargs.get("fields") or not issubclass(queryset.model, Page):
            return super()._search(compiler, query, model_or_queryset, **kwargs)
        return PageResults(self, PageSearch(queryset, text, by_relevance=kwargs.get("order_by_relevance", True)))


def _as_text(query: Any) -> str | None:
    """None for the kinds of query that nobody types."""
    if isinstance(query, wagtail_query.And):
        parts = [_as_text(part) for part in query.subqueries]
        return None if None in parts else " ".join(filter(None, parts))
    if isinstance(query, wagtail_query.Phrase):
        return quoted(query.query_string)
    if isinstance(query, wagtail_query.PlainText):
        return query.query_string
    return query if isinstance(query, str) else None


def _ranked_ids(query: Query) -> np.ndarray:
    """The record with that very identifier, then levels and other pages by their titles, then records by relevance."""
    if not query:
        return np.empty(0, np.intp)
    visit = Visit(None)
    finder = find_for_staff(Criteria(texts={"q": query}, sort="relevance"), visit)
    named = find_card(query.text)
    leading = np.array([*([named.pk] if named else []), *_titles_matching(query, visit)], np.intp)
    return np.concatenate([leading, Ordering(finder, Card.objects.all()).ranked_ids()])


def _titles_matching(query: Query, visit: Visit) -> list[int]:
    models = [model for model in get_page_models() if not issubclass(model, Level | Record)]
    others = Page.objects.filter(content_type__in=ContentType.objects.get_for_models(*models).values(), depth__gt=1)
    titles = dict(others.order_by().values_list("pk", "draft_title"))
    titles |= {node.id: f"{node.code} {node.title}" for root in visit.levels.roots for node in root.walk()}
    marks = {term: Highlighter([term.traditional_pattern if term.simplified else term.pattern]) for term in query.terms}
    matching = {
        title
        for title in set(titles.values())
        if all(any(bool(marks[term].finds(title)) != term.negated for term in clause) for clause in query.clauses)
    }
    return [pk for pk, title in titles.items() if title in matching]
