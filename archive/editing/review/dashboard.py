"""The dashboard: my drafts, what was returned to me, and what waits for review."""

from collections import Counter
from typing import Any

from django.contrib.auth.context_processors import PermWrapper
from django.db.models import QuerySet
from wagtail.admin.ui.components import Component
from wagtail.models import Page, WorkflowState

from archive.access.permissions import Reach, granted_paths
from archive.catalogue.levels import home_page
from archive.catalogue.tree import Node, Tree, in_words, tree
from archive.editing.listing import states
from archive.editing.listing.browsing import content_types
from archive.editing.listing.paging import MOST_COUNTED, count_up_to
from archive.editing.listing.rows import rows_of
from archive.models import Card, Job, Record

SHOWN = 8


class WorkPanel(Component):
    name, order = "catalogue_work", 100
    template_name = "archive/review/dashboard.html"

    def get_context_data(self, parent_context: Any = None) -> dict[str, Any]:
        request = parent_context["request"]
        user, levels = request.user, tree()
        cards, reviewed = Card.objects.filter(Reach(user, levels).cards()), Reach(user, levels, "publish")
        waiting = cards.filter(states.SUBMITTED).order_by("position")
        return {
            "request": request,
            "most": MOST_COUNTED,
            "first_steps": None if cards.exists() else {"home": home_page()},
            "perms": PermWrapper(user),
            "drafts": _first_of(cards.filter(states.drafts_of(user)).order_by("-modified_at"), levels),
            "returned": _first_of(cards.filter(states.returned_to(user)).order_by("position"), levels),
            "waiting": _first_of(waiting, levels),
            "meetings": _meetings(waiting, levels, reviewed),
            "other_pages": _other_pages_in_review(user),
            "jobs": Job.objects.filter(user=user).defer("arguments", "result").order_by("-pk")[:5],
        }

    class Media:
        css = {"all": ["review/review.css"]}


def _first_of(cards: QuerySet[Card], levels: Tree) -> dict[str, Any]:
    count = count_up_to(cards)
    return {"count": count, "rows": rows_of(list(cards[:SHOWN]) if count else [], levels)}


def _meetings(waiting: QuerySet[Card], levels: Tree, reviewed: Reach) -> list[dict[str, Any]]:
    """The sessions, or failing that the terms and series, in which records wait for this user's decision."""
    counts: Counter[Node] = Counter()
    level_ids = waiting.values_list("level_id", flat=True)[:MOST_COUNTED] if reviewed.nodes else []
    for level_id, count in Counter(level_ids).items():
        node = levels.nodes[level_id]
        counts[node.parent if node.type == "sitting" and node.parent else node] += count
    found = [(node, count) for node, count in counts.items() if reviewed.covers(node)]
    return [
        {"query": f"level={node.id}&state=submitted", "place": in_words(node), "count": _within(node, counts)}
        for node, _count in found[:SHOWN]
    ]


def _within(level: Node, counts: Counter[Node]) -> int:
    return sum(count for node, count in counts.items() if node.position.startswith(level.position))


def _other_pages_in_review(user: Any) -> list[dict[str, Any]]:
    """Levels and information pages have no card, so their workflows are read directly."""
    active = WorkflowState.objects.active().filter(content_type__in=content_types(excluding=(Record,)))
    found = list(active.select_related("current_task_state")[:200])
    pages, granted = Page.objects.in_bulk([int(state.object_id) for state in found]), granted_paths(user)
    return [
        {"page": page, "returned": state.status == state.STATUS_NEEDS_CHANGES, "step": state.current_task_state}
        for state in found
        if (page := pages.get(int(state.object_id))) and page.path.startswith(granted)
    ]
