"""Which public records have scans or a video that a viewer may see. It is asked when reading, like every rule."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from archive import access
from archive.access import Viewer
from archive.access.gate import Allowance, Protection, allowance
from archive.access.page_rules import page_rules
from archive.catalogue.spans import Book
from archive.catalogue.tree import Tree
from archive.models import Card, Hold, Kind, PageSpan, Restriction, Scan, Video
from archive.models.case import MAX_PAGE
from archive.models.files import Derivation

SCANS, VIDEO = "scans", "video"
MEDIA = {SCANS: _("Scans online"), VIDEO: _("Video online")}

# A record's first and last page in one book.
Pages = tuple[int, int, int]


def permitted_cards(viewer: Viewer, levels: Tree) -> QuerySet[Card]:
    """The public records whose own JPG or video rule lets the viewer view."""
    rules = [rule for rule in Restriction.values if allowance(viewer, Protection(0, rule)) >= Allowance.VIEW]
    granted = viewer.grants.cards() if viewer.grants else Q()
    return access.public_cards(levels).filter(Q(restriction__in=rules) | granted)


def viewable(medium: str, record_ids: RawSQL | list[int], viewer: Viewer, levels: Tree) -> set[int]:
    """Those of the records that have at least one page, or a video, which is ready and which the viewer may view."""
    permitted = permitted_cards(viewer, levels)
    cards = permitted.filter(pk__in=record_ids)
    if medium == VIDEO:
        videos = Video.objects.filter(tape_id=OuterRef("pk"), state=Derivation.READY)
        return set(cards.filter(Exists(videos), kind=Kind.TAPE).values_list("pk", flat=True))
    own_book = Cast(OuterRef("pk"), Scan._meta.get_field("book"))
    items = cards.filter(Exists(_ready().filter(book=own_book, kind=Kind.FILE)), kind=Kind.FILE)
    return {*items.values_list("pk", flat=True), *_cases(cards, permitted, viewer, levels)}


def _ready() -> QuerySet[Scan]:
    return Scan.objects.filter(state=Derivation.READY)


def _cases(cards: QuerySet[Card], permitted: QuerySet[Card], viewer: Viewer, levels: Tree) -> Iterator[int]:
    """A case's own rule settles it, unless something stricter may lie on its pages. Then each page is asked."""
    scanned = _ready().filter(**{name: OuterRef(name) for name in Book._fields})
    scanned = scanned.filter(page__gte=OuterRef("first"), page__lte=OuterRef("last"))
    spans = PageSpan.objects.filter(Exists(scanned), card__in=cards, inferred=False)
    by_book: dict[Book, list[Pages]] = defaultdict(list)
    for fonds, book_name, kind, *pages in spans.values_list(*Book._fields, "card_id", "first", "last"):
        by_book[Book(fonds, book_name, kind)].append(tuple(pages))
    stricter = _stricter_claims(spans, permitted) if by_book else {}
    for book, cases in by_book.items():
        contested = []
        for pk, first, last in cases:
            if any(start <= last and first <= end for start, end in stricter.get(book, ())):
                contested.append((pk, first, last))
            else:
                yield pk
        if contested:
            yield from _with_an_open_page(book, contested, viewer, levels)


def _stricter_claims(spans: QuerySet[PageSpan], permitted: QuerySet[Card]) -> dict[Book, list[tuple[int, int]]]:
    """In the spans' books, pages claimed by a hold, a case that is not permitted, or one under another numbering."""
    near = Q(book__in=spans.values("book"))
    others = PageSpan.objects.filter(near, ~Exists(permitted.filter(pk=OuterRef("card_id"))) | ~Q(own_book=""))
    found = defaultdict(list)
    for claims in (others, Hold.objects.filter(near)):
        for fonds, book, kind, first, last, runs_on in claims.values_list(*Book._fields, "first", "last", "open_ended"):
            found[Book(fonds, book, kind)].append((first, MAX_PAGE if runs_on else last))
    return found


def _with_an_open_page(book: Book, cases: list[Pages], viewer: Viewer, levels: Tree) -> Iterable[int]:
    ready = set(_ready().filter(**book._asdict()).values_list("page", flat=True))
    own = [(pk, ready.intersection(range(first, last + 1))) for pk, first, last in cases]
    ruled = page_rules(book, {page for _pk, pages in own for page in pages}, levels)
    protections = {page: Protection(0, rule.jpg, rule.shares) for page, rule in ruled.items() if rule.cards}
    shown = {page for page, protection in protections.items() if allowance(viewer, protection) >= Allowance.VIEW}
    return (pk for pk, pages in own if pages & shown)
