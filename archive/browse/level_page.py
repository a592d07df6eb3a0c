"""What the page of a fonds, term, session, sitting or series shows."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from archive import access
from archive.access.public_counts import Holdings
from archive.access.visit import Visit
from archive.browse.rows import rows_of
from archive.browse.summaries import Summary, kind_counts, summaries_of
from archive.catalogue.addresses import address, edit_url
from archive.catalogue.tree import Node
from archive.models import Card

PAGE_SIZE = 50
LEVEL_NAMES = {
    "fonds": gettext_lazy("Fonds"),
    "term": gettext_lazy("Term"),
    "session": gettext_lazy("Session"),
    "sitting": gettext_lazy("Sitting"),
    "series": gettext_lazy("Series"),
}
_LIST_TITLES = {
    "term": gettext_lazy("Terms of the council"),
    "session": gettext_lazy("Sessions of this term"),
    "sitting": gettext_lazy("Sittings of this session"),
    "series": gettext_lazy("Series of files"),
}


class Contents:
    """A level's own cards for a paginator. It reads the index from the nearer end, and then only one page's rows."""

    def __init__(self, cards: QuerySet[Card], total: int) -> None:
        self.cards, self.total = cards, total

    def __len__(self) -> int:
        return self.total

    def __getitem__(self, wanted: slice) -> Sequence[Card]:
        if not self.total:
            return []
        ids = self.cards.values_list("pk", flat=True)
        if wanted.start > self.total // 2:
            ids = ids.order_by("-position")[self.total - wanted.stop : self.total - wanted.start]
        else:
            ids = ids.order_by("position")[wanted]
        return sorted(Card.objects.filter(pk__in=list(ids)), key=lambda card: card.position)


def level_context(request: HttpRequest, node: Node, description: str) -> dict[str, Any]:
    visit = Visit.of(request)
    is_staff = visit.viewer.is_staff(node.lineage[0].id)
    summaries = summaries_of([node, *node.children], visit) if node.id else []
    own = next((summary.holdings for summary in summaries if summary.node is node), Holdings())
    below = [summary for summary in summaries if summary.node is not node]
    if is_staff:
        cards = Card.objects.filter(level_id=node.id)
        contents = Contents(cards, cards.count())
    else:
        direct = own.total - sum(summary.holdings.total for summary in below)
        contents = Contents(access.public_cards_in(node, visit.levels), direct)
    page = Paginator(contents, PAGE_SIZE).get_page(request.GET.get("page"))  # type: ignore[arg-type]
    earlier, later = _neighbours(node, visit)
    return {
        "node": node,
        "level_name": LEVEL_NAMES[node.type],
        "above": node.lineage[:-1],
        "description": description,
        "holdings": own,
        "kinds": kind_counts(own, node),
        "search_url": f"{address('search')}?level={node.id}",
        "lists": _lists(below) if page.number == 1 else [],
        "has_sublevels": bool(below),
        "contents": page,
        "rows": rows_of(page.object_list, visit),
        "fonds": visit.levels.fonds_pages.get(node.id),
        "other_names": _other_names(node, visit),
        "finding_aid_url": _finding_aid_url(node, visit),
        "earlier": earlier,
        "later": later,
        "viewer": visit.viewer,
        "visit": visit,
        "is_staff": is_staff and node.id,
        "reasons": _reasons_hidden(node, visit) if is_staff else [],
        "edit_url": edit_url(node.id, request.user) if is_staff else "",
    }


def _lists(below: list[Summary]) -> list[tuple[Any, list[Summary]]]:
    lists = [(title, [s for s in below if s.node.type == level_type]) for level_type, title in _LIST_TITLES.items()]
    return [(title, summaries) for title, summaries in lists if summaries]


def _neighbours(node: Node, visit: Visit) -> tuple[Node | None, Node | None]:
    siblings = node.parent.children if node.parent and node.id else []
    seen = [other for other in siblings if other.type == node.type and visit.viewer.sees_level(other, visit.levels)]
    index = next((index for index, other in enumerate(seen) if other.id == node.id), None)
    if index is None:
        return None, None
    return seen[index - 1] if index else None, next(iter(seen[index + 1 :]), None)


def _finding_aid_url(node: Node, visit: Visit) -> str:
    """EAD is offered for a fonds, and for each of its terms and series."""
    if len(node.lineage) > 2 or not access.level_is_public(node, visit.levels):
        return ""
    return reverse("finding_aid", args=[level.code for level in node.lineage])


def _other_names(node: Node, visit: Visit) -> list[Node]:
    pages = visit.levels.fonds_pages
    if node.id not in pages:
        return []
    same_council = [root for root in visit.levels.roots if pages[root.id].council == pages[node.id].council]
    return [root for root in same_council if root.id != node.id and visit.viewer.sees_level(root, visit.levels)]


def _reasons_hidden(node: Node, visit: Visit) -> list[str]:
    day, reasons = access.today(), []
    if not node.live:
        reasons.append(_("It has not been published.") if node.awaits_first_record else _("It is not live."))
    if node.private:
        reasons.append(_("It is set to private."))
    if node.opens_on and day < node.opens_on:
        reasons.append(_("Its opening date has not come."))
    if node.closes_on and node.closes_on < day:
        reasons.append(_("Its closing date has passed."))
    closed = [level for level in node.lineage[:-1] if not level.is_open(day)]
    if node.id and not (reasons or closed or access.level_is_public(node, visit.levels)):
        reasons.append(_("None of its records is public."))
    return reasons + [_("The level “%(title)s” above it is not public.") % {"title": level.title} for level in closed]
