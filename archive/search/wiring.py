"""Keeps the search index in step with the catalogue."""

from typing import Any

from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from archive.access.open_pages import note_changes
from archive.access.page_text import page_text_changed
from archive.catalogue.cards import Change
from archive.catalogue.signals import levels_changed, records_changed
from archive.catalogue.tree import tree
from archive.models import PageText, Tape
from archive.search import index, page_index
from codetables.book import codebook
from codetables.locks import write_lock
from codetables.models import Code, Table


@receiver(records_changed)
def index_records(changes: list[Change], **kwargs: Any) -> None:
    index.apply_changes(changes)
    note_changes([change.record_id for change in changes])


@receiver(page_text_changed)
def index_pages(scan_ids: list[int], **kwargs: object) -> None:
    page_index.update(scan_ids)


@receiver(post_delete, sender=PageText)
def forget_page(instance: PageText, **kwargs: object) -> None:
    with write_lock():
        page_index.PAGES.put({instance.pk: ""})


@receiver(levels_changed)
def retitle_tapes(level_ids: list[int], **kwargs: Any) -> None:
    """A tape's title is its place in words."""
    if not level_ids or not Tape.objects.order_by().exists():
        return
    nodes = tree().nodes
    places = list(Tape.objects.order_by().values_list("pk", "card__level_id"))
    for level_id in level_ids:
        below = {node.id for node in nodes[level_id].walk()} if level_id in nodes else set()
        tapes = [pk for pk, place in places if place in below]
        # Most changes of a level leave its title alone, and one tape is enough to tell.
        if index.reindex(tapes[:1]):
            index.reindex(tapes[1:])


@receiver(post_save, sender=Code)
def rename_interpellation(instance: Code, created: bool, **kwargs: Any) -> None:
    if instance.table == Table.INTERPELLATION and not created:
        codebook.touch()  # The code does so itself, but only after this signal.
        index.reindex(Tape.objects.filter(interpellation=instance).order_by().values_list("pk", flat=True))
