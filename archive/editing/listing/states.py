"""Where a record stands on its way to the public, as filters on Card and in words."""

from typing import Any

from django.db.models import CharField, OuterRef, Q, Subquery
from django.db.models.functions import Cast
from django.db.models.lookups import Exact
from django.utils.translation import gettext as _
from wagtail.models import WorkflowState

from archive.catalogue.revisions import page_type
from archive.catalogue.workflow_states import active_workflows
from archive.models import Card, Review

# Spelt exactly as the partial index has it, or SQLite would not use that index.
UNFINISHED = Q(live=False) | Q(has_pending_edit=True)
SUBMITTED = Q(review=Review.SUBMITTED.value)
RETURNED = Q(review=Review.RETURNED.value)
UNSUBMITTED = UNFINISHED & Q(review=Review.NONE.value, withdrawn=False)


def drafts_of(user: Any) -> Q:
    return UNSUBMITTED & Q(modified_by_id=user.pk)


def returned_to(user: Any) -> Q:
    # Filtering on the user in here would lead SQLite through all that the user ever submitted, for each card.
    state = WorkflowState.objects.active().filter(
        base_content_type=page_type(), object_id=Cast(OuterRef("pk"), CharField())
    )
    submitted_it = Exact(Subquery(state.values("requested_by_id")[:1]), user.pk)
    return RETURNED & (Q(owner_id=user.pk, live=False) | Q(submitted_it))


def return_comments(page_ids: list[int]) -> dict[int, str]:
    rows = active_workflows(page_ids).values_list("object_id", "current_task_state__comment") if page_ids else []
    return {int(pk): comment for pk, comment in rows if comment}


def badges(card: Card) -> list[tuple[str, str]]:
    """A style and a label for what is stored, and another for what waits."""
    if card.live:
        found = [("published", _("Published"))]
    else:
        found = [("withdrawn", _("Withdrawn")) if card.withdrawn else ("draft", _("Draft"))]
    if card.review:
        found.append((card.review, str(Review(card.review).label)))
    elif card.has_pending_edit:
        found.append(("draft", _("Pending edit")))
    return found
