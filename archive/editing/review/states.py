"""Where a record stands on its way to the public, as filters on Card and in words."""

from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db.models import CharField, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Cast
from django.db.models.lookups import Exact
from django.utils.translation import gettext as _
from wagtail.models import Page, WorkflowState

from archive.models import Card, Review

# Spelt exactly as the partial index has it, or SQLite would not use that index.
UNFINISHED = Q(live=False) | Q(has_pending_edit=True)
SUBMITTED = Q(review=Review.SUBMITTED.value)
RETURNED = Q(review=Review.RETURNED.value)
UNSUBMITTED = UNFINISHED & Q(review=Review.NONE.value, withdrawn=False)

_REVIEWS = {WorkflowState.STATUS_IN_PROGRESS: Review.SUBMITTED, WorkflowState.STATUS_NEEDS_CHANGES: Review.RETURNED}


def page_type() -> ContentType:
    return ContentType.objects.get_for_model(Page)


def active_workflows(page_ids: list[int]) -> QuerySet[WorkflowState]:
    return WorkflowState.objects.active().filter(base_content_type=page_type(), object_id__in=map(str, page_ids))


def copy_to_card(state: WorkflowState) -> None:
    if state.base_content_type_id == page_type().pk:
        status = active_workflows([int(state.object_id)]).values_list("status", flat=True).first()
        Card.objects.filter(pk=int(state.object_id)).update(review=_REVIEWS.get(status, Review.NONE))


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
