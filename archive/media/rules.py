"""The 使用限制 that holds for a scanned page, from all the cases that lie on it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce
from wagtail.models import PageViewRestriction

from archive import access
from archive.media.spans import Book
from archive.models import Card, Kind, PageSpan, Restriction, Secrecy
from archive.models.case import MAX_PAGE
from archive.tree import Tree

CLOSED = Restriction.CLOSED.value


class PageRule(NamedTuple):
    """`cards` are the public records on the page. With none, the page does not exist for the public."""

    jpg: str
    tiff: str
    cards: tuple[Card, ...]


def strictest(rules: Iterable[str]) -> str:
    order = Restriction.values
    return max((rule if rule in order else CLOSED for rule in rules), key=order.index, default=CLOSED)


def page_rules(book: Book, pages: Iterable[int], levels: Tree) -> dict[int, PageRule]:
    """Costs one query for any number of pages, and another for older scan numbers."""
    wanted = sorted(set(pages))
    if book.kind == Kind.FILE:
        return dict.fromkeys(wanted, _item_rule(int(book.book), levels))
    on_page = _spans_by_page(book, wanted)
    rules = {}
    for page, others in _under_own_numbers(book, on_page).items():
        covering = [span for span in on_page[page] if page <= span.last and not span.inferred]
        public = {span.card_id: span.card for span in covering if access.is_public(span.card, levels)}
        counted = [_counts_as(span, levels) for span in on_page[page] + others] if public else []
        rules[page] = PageRule(
            strictest(jpg for jpg, _tiff in counted), strictest(tiff for _jpg, tiff in counted), tuple(public.values())
        )
    return rules


def _item_rule(record_id: int, levels: Tree) -> PageRule:
    card = Card.objects.filter(pk=record_id).annotate(tiff=F("record__tiff_restriction")).first()
    if card is None or not access.is_public(card, levels):
        return PageRule(CLOSED, CLOSED, ())
    return PageRule(card.restriction, card.tiff, (card,))


def _spans_by_page(book: Book, pages: list[int]) -> dict[int, list[Any]]:
    """A case without a last page is taken to reach the page on which the next published case starts."""
    if not pages:
        return {}
    in_book = PageSpan.objects.filter(**book._asdict())
    last_start = in_book.filter(first__lt=pages[0], card__live=True).order_by("-first").values("first")[:1]
    near = in_book.filter(Q(last__gte=pages[0]) | Q(first__gte=Coalesce(Subquery(last_start), 0)), first__lte=pages[-1])
    spans = list(
        near.select_related("card").annotate(
            tiff=F("card__record__tiff_restriction"),
            private=Exists(PageViewRestriction.objects.filter(page_id=OuterRef("card_id"))),
        )
    )
    starts = sorted({span.first for span in spans if span.card.live})
    found: dict[int, list[Any]] = {page: [] for page in pages}
    for span in spans:
        reach = next((start for start in starts if start > span.first), MAX_PAGE) if span.open_ended else span.last
        for page in range(max(span.first, pages[0]), min(reach, pages[-1]) + 1):
            if page in found:
                found[page].append(span)
    return found


def _under_own_numbers(book: Book, on_page: dict[int, list[Any]]) -> dict[int, list[Any]]:
    """For pages filed under an older scan number, the cases that name the same page by its book."""
    aliases: dict[Book, set[tuple[int, int]]] = defaultdict(set)
    for page, spans in on_page.items():
        for span in spans:
            if span.own_book and page <= span.last:
                aliases[Book(book.fonds, span.own_book, span.card.kind)].add((page, page + span.own_shift))
    others: dict[int, list[Any]] = {page: [] for page in on_page}
    for own, pairs in aliases.items():
        there = _spans_by_page(own, sorted({own_page for _page, own_page in pairs}))
        for page, own_page in pairs:
            others[page] += there[own_page]
    return others


def _counts_as(span: Any, levels: Tree) -> tuple[str, str]:
    if access.is_public(span.card, levels) or (not span.private and _is_plain_draft(span.card, levels)):
        return span.card.restriction, span.tiff
    return CLOSED, CLOSED


def _is_plain_draft(card: Card, levels: Tree) -> bool:
    """Never published, and with nothing else that would keep it from the public."""
    day = access.today()
    if card.live or card.withdrawn or card.secrecy != Secrecy.ORDINARY:
        return False
    return card.opens <= access.day_number(day) <= card.closes and all(
        (node.live or node.awaits_first_record)
        and not node.private
        and (node.opens_on or day) <= day <= (node.closes_on or day)
        for node in levels.nodes[card.level_id].lineage
    )
