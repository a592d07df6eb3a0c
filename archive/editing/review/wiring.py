from typing import Any

from django.db.models.signals import post_delete, post_migrate, post_save
from django.dispatch import receiver
from wagtail.models import Page, Revision, WorkflowState
from wagtail.signals import page_published

from archive import jobs
from archive.editing.listing.indexes import install_indexes
from archive.editing.review import moving, running, states
from archive.models import Record

jobs.handler(running.JOB)(running.run_job)


@receiver([post_save, post_delete], sender=WorkflowState)
def workflow_changed(instance: WorkflowState, raw: bool = False, **kwargs: Any) -> None:
    if not raw:
        states.copy_to_card(instance)


@receiver(page_published)
def record_published(instance: Page, revision: Revision | None = None, **kwargs: Any) -> None:
    if revision and isinstance(instance, Record):
        moving.carry_out_request(instance, revision)


@receiver(post_migrate)
def migrated(sender: Any, **kwargs: Any) -> None:
    if sender.name == "archive":
        install_indexes()
