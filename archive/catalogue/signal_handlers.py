"""Keeps the tree and the cards right when Wagtail changes pages without saving them."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models.signals import post_delete, post_save, pre_delete
from django.dispatch import receiver
from django.utils.translation import gettext as _
from wagtail.models import Page, PageViewRestriction, Revision, WorkflowState
from wagtail.signals import page_published, page_unpublished, post_page_move

from archive.catalogue import cards, moving
from archive.catalogue.levels import publish_for_itself
from archive.catalogue.signals import ask_about
from archive.catalogue.tree import note_level_change, tree
from archive.catalogue.workflow_states import copy_to_card
from archive.models import Card, Level, Record, Tally


def _page_changed(page: Page) -> None:
    if Card.objects.filter(pk=page.pk).exists():
        cards.refresh([page.pk])
    elif page.depth <= 2:
        note_level_change(node.id for node in tree().roots)
    elif Level.objects.filter(pk=page.pk).exists():
        note_level_change([page.pk])


@receiver([post_save, post_delete], sender=PageViewRestriction)
def privacy_changed(instance: PageViewRestriction, origin: Any = None, **kwargs: Any) -> None:
    going_with_its_page = isinstance(origin, Page) or issubclass(getattr(origin, "model", object), Page)
    if not going_with_its_page:
        _page_changed(instance.page)


@receiver([page_published, page_unpublished])
def site_published(instance: Page, **kwargs: Any) -> None:
    if instance.depth <= 2:
        _page_changed(instance)


@receiver(post_save, sender=Page)
def saved_as_plain_page(instance: Page, raw: bool, **kwargs: Any) -> None:
    if not raw:
        _page_changed(instance)


@receiver(post_page_move)
def page_moved(instance: Page, **kwargs: Any) -> None:
    page = Page.objects.get(pk=instance.pk).specific
    if isinstance(page, Record):
        page.save(clean=False)
    elif isinstance(page, Level):
        note_level_change([page.pk])
        for record in Record.objects.descendant_of(page).specific().iterator():
            record.save(clean=False)
        cards.rebuild_tallies()


@receiver(pre_delete, sender=Record)
def record_deleted(instance: Record, **kwargs: Any) -> None:
    ask_about(instance.pk, None)
    cards.remove([instance.pk])


@receiver(post_delete, sender=Record)
def record_gone(instance: Record, **kwargs: Any) -> None:
    # Wagtail unpublishes a live page while deleting it, which may have written its card again.
    cards.remove([instance.pk])


@receiver(pre_delete, sender=Level)
def refuse_to_delete_records_with_their_level(instance: Level, **kwargs: Any) -> None:
    if Record.objects.filter(path__range=(instance.path, instance.path + "~")).exists():
        raise PermissionDenied(_("A level that holds records cannot be deleted."))


@receiver(post_delete, sender=Level)
def level_deleted(instance: Level, **kwargs: Any) -> None:
    Tally.objects.filter(level_id=instance.pk).delete()
    note_level_change([instance.pk])


@receiver([post_save, post_delete], sender=WorkflowState)
def workflow_changed(instance: WorkflowState, raw: bool = False, **kwargs: Any) -> None:
    if not raw:
        copy_to_card(instance)


@receiver(page_published)
def record_published(instance: Page, revision: Revision | None = None, **kwargs: Any) -> None:
    if revision and isinstance(instance, Record):
        moving.carry_out_request(instance, revision)


@receiver(page_published)
def level_published(instance: Page, **kwargs: Any) -> None:
    if isinstance(instance, Level) and instance.published_by_records:
        instance.published_by_records = False
        publish_for_itself(instance.pk)
