from typing import Any

from django.db.models.signals import pre_save
from django.dispatch import receiver

from archive.catalogue.cards import Change
from archive.catalogue.signals import levels_changed, records_changed
from archive.exchange.harvest import events, ledger
from authority.signals import entries_changed
from codetables.locks import write_lock
from codetables.models import Classification, Code, Table


@receiver(records_changed)
def records_were_changed(changes: list[Change], **kwargs: Any) -> None:
    with write_lock():
        ledger.note_changes(changes)


@receiver(levels_changed)
def levels_were_changed(level_ids: list[int], **kwargs: Any) -> None:
    events.note_levels(level_ids)


@receiver(entries_changed)
def entries_were_changed(entry_ids: list[int], **kwargs: Any) -> None:
    events.note(events.Cause.ENTRY, entry_ids)


@receiver(pre_save, sender=Classification)
def class_is_saved(instance: Classification, **kwargs: Any) -> None:
    same = {"name": instance.name, "code": instance.code, "parent_id": instance.parent_id}
    if instance.pk and not Classification.objects.filter(pk=instance.pk, **same).exists():
        events.note(events.Cause.CLASS, [instance.pk])


@receiver(pre_save, sender=Code)
def code_is_saved(instance: Code, **kwargs: Any) -> None:
    exported = instance.table in (Table.LANGUAGE, Table.INTERPELLATION)
    if instance.pk and exported and not Code.objects.filter(pk=instance.pk, name=instance.name).exists():
        events.note(events.Cause.CODE, [instance.pk])
