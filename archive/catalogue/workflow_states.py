"""Which records are in review, as Wagtail's workflow states have it."""

from collections.abc import Iterable

from django.db.models import QuerySet
from wagtail.models import WorkflowState

from archive.catalogue.revisions import page_type
from archive.catalogue.users import Actor
from archive.models import Card, Review

_REVIEWS = {WorkflowState.STATUS_IN_PROGRESS: Review.SUBMITTED, WorkflowState.STATUS_NEEDS_CHANGES: Review.RETURNED}


def active_workflows(page_ids: list[int]) -> QuerySet[WorkflowState]:
    return WorkflowState.objects.active().filter(base_content_type=page_type(), object_id__in=map(str, page_ids))


def copy_to_card(state: WorkflowState) -> None:
    if state.base_content_type_id == page_type().pk:
        status = active_workflows([int(state.object_id)]).values_list("status", flat=True).first()
        Card.objects.filter(pk=int(state.object_id)).update(review=_REVIEWS.get(status, Review.NONE))


def cancel_reviews(page_ids: Iterable[int], user: Actor) -> None:
    for state in active_workflows(list(page_ids)):
        state.cancel(user)
