"""The 使用限制 that holds for a scanned page, from all the cases that lie on it."""

import functools
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from archive import access
from archive.access.terms import CLOSED, Terms, strictest
from archive.catalogue.raw_queries import rows
from archive.catalogue.spans import Book
from archive.catalogue.tree import Tree
from archive.models import Card, Kind, Secrecy
from archive.models.case import MAX_PAGE

_CARD_COLUMNS = [column.attname for column in Card._meta.concrete_fields if column.name != "modified_at"]
_CARD = ", ".join(f"c.{column}" for column in _CARD_COLUMNS)
_IN_BOOK = """archive_pagespan s JOIN archive_card c ON c.record_id = s.card_id
    JOIN archive_record r ON r.page_ptr_id = s.card_id WHERE s.fonds = %s AND s.book = %s AND s.kind = %s"""
# Written out, since every thumbnail and tile asks, and the ORM takes ten times longer to build it than to run it.
_CLAIMS = f"""
    SELECT s."first", s."last", s.open_ended, s.inferred, s.own_book, s.own_shift, r.tiff_restriction,
        EXISTS (SELECT 1 FROM wagtailcore_pageviewrestriction v WHERE v.page_id = s.card_id), NULL, {_CARD}
    FROM {_IN_BOOK} AND s."first" <= %s AND (s."last" >= %s OR s."first" >= COALESCE(
        (SELECT s."first" FROM {_IN_BOOK} AND s."first" < %s AND c.live ORDER BY s."first" DESC LIMIT 1), 0))
    UNION ALL SELECT h."first", h."last", h.open_ended, h.inferred, h.own_book, h.own_shift, '', FALSE, h.terms, {_CARD}
    FROM archive_hold h JOIN archive_card c ON c.record_id = h.record_id
    WHERE h.fonds = %s AND h.book = %s AND h.kind = %s AND h."first" <= %s AND (h."last" >= %s OR h.open_ended)"""
_ITEM = f"""SELECT r.tiff_restriction, {_CARD}
    FROM archive_card c JOIN archive_record r ON r.page_ptr_id = c.record_id WHERE c.record_id = %s"""


class Claim(NamedTuple):
    """A PageSpan, with what its case says about access. For a Hold, `held` has the terms that count instead."""

    first: int
    last: int
    open_ended: bool
    inferred: bool
    own_book: str
    own_shift: int
    tiff: str
    private: bool
    card: Card
    held: Terms | None = None


class Share(NamedTuple):
    """One record's part in the rule of a file. The ids are 0 unless it is public, so that no grant reaches it."""

    rule: str
    record_id: int = 0
    level_id: int = 0

    @classmethod
    def of(cls, rule: str, card: Card | None) -> "Share":
        return cls(rule, card.pk, card.level_id) if card else cls(rule)


class PageRule(NamedTuple):
    """`cards` are the public records on the page. With none, the page does not exist for the public.

    `jpg` is the strictest of the `shares`.
    """

    jpg: str
    tiff: str
    cards: tuple[Card, ...]
    shares: tuple[Share, ...] = ()


def page_rules(book: Book, pages: Iterable[int], levels: Tree) -> dict[int, PageRule]:
    """Costs one query for any number of pages, and another for older scan numbers."""
    wanted = sorted(set(pages))
    if book.kind == Kind.FILE:
        return dict.fromkeys(wanted, _item_rule(int(book.book), levels))
    on_page = _spans_by_page(book, wanted)
    rules: dict[int, PageRule] = {}
    standing = functools.cache(lambda span: _standing(span, levels))
    for page, others in _under_own_numbers(book, on_page).items():
        covering = [span for span in on_page[page] if page <= span.last and not span.inferred]
        public = tuple({span.card: None for span in covering if standing(span).cards})
        counted = [standing(span) for span in on_page[page] + others] if public else []
        shares = tuple(Share.of(r.jpg, r.cards[0] if r.cards else None) for r in counted)
        rules[page] = PageRule(strictest(r.jpg for r in counted), strictest(r.tiff for r in counted), public, shares)
    return rules


def claims_on(book: Book, pages: list[int]) -> dict[int, list[Claim]]:
    """Every case and hold that has a say on each of the pages, which must be in order."""
    on_page = _spans_by_page(book, pages)
    return {page: on_page[page] + others for page, others in _under_own_numbers(book, on_page).items()}


def rules_of_claims(claims: list[Claim], levels: Tree) -> tuple[str, str]:
    """The JPG and TIFF rules of a page on which these alone had a say."""
    counted = [_standing(claim, levels) for claim in claims]
    return strictest(rule.jpg for rule in counted), strictest(rule.tiff for rule in counted)


def _item_rule(record_id: int, levels: Tree) -> PageRule:
    for tiff, *columns in rows(_ITEM, record_id):
        if access.is_public(card := _card(columns), levels):
            return PageRule(card.restriction, tiff, (card,), (Share.of(card.restriction, card),))
    return PageRule(CLOSED, CLOSED, ())


def _card(columns: Sequence[object]) -> Card:
    return Card.from_db("default", _CARD_COLUMNS, columns)


def _spans_by_page(book: Book, pages: list[int]) -> dict[int, list[Claim]]:
    """A case without a last page is taken to reach the page on which the next published case starts."""
    if not pages:
        return {}
    near = rows(_CLAIMS, *book, pages[-1], pages[0], *book, pages[0], *book, pages[-1], pages[0])
    spans = [Claim._make((*row[:8], _card(row[9:]), row[8] and Terms(**json.loads(row[8])))) for row in near]
    starts = sorted({span.first for span in spans if span.card.live})
    found: dict[int, list[Claim]] = {page: [] for page in pages}
    for span in spans:
        reach = next((start for start in starts if start > span.first), MAX_PAGE) if span.open_ended else span.last
        for page in range(max(span.first, pages[0]), min(reach, pages[-1]) + 1):
            if page in found:
                found[page].append(span)
    return found


def _under_own_numbers(book: Book, on_page: dict[int, list[Claim]]) -> dict[int, list[Claim]]:
    """For pages filed under an older scan number, the cases that name the same page by its book."""
    aliases: dict[Book, set[tuple[int, int]]] = defaultdict(set)
    for page, spans in on_page.items():
        for span in spans:
            if span.own_book and page <= span.last:
                aliases[Book(book.fonds, span.own_book, span.card.kind)].add((page, page + span.own_shift))
    others: dict[int, list[Claim]] = {page: [] for page in on_page}
    for own, pairs in aliases.items():
        there = _spans_by_page(own, sorted({own_page for _page, own_page in pairs}))
        for page, own_page in pairs:
            others[page] += there[own_page]
    return others


def _standing(span: Claim, levels: Tree) -> PageRule:
    """The rule of a page that held this case alone."""
    if span.held:
        return PageRule(*span.held.on_pages(), ())
    if access.is_public(span.card, levels):
        return PageRule(span.card.restriction, span.tiff, (span.card,))
    if not span.private and _is_plain_draft(span.card, levels):
        return PageRule(span.card.restriction, span.tiff, ())
    return PageRule(CLOSED, CLOSED, ())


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
