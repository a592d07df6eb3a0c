"""Keeps what is derived from masks in step with them."""

from typing import Any

from django.dispatch import receiver

from archive.access.masking import PUBLIC, masked
from archive.catalogue import cards
from archive.catalogue.cards import Change
from archive.catalogue.name_uses import naming
from archive.catalogue.signals import records_changed
from archive.catalogue.tree import tree
from archive.models import MaskedPart, NameUse
from authority.resolving import merges
from authority.signals import entries_changed


@receiver(records_changed)
def note_masked_parts(changes: list[Change], **kwargs: Any) -> None:
    changes = [change for change in changes if change.content_changed]
    if known := [change.record_id for change in changes if change.before]:
        MaskedPart.objects.filter(record_id__in=known).delete()
    records = [change.record for change in changes if change.record]
    MaskedPart.objects.bulk_create(
        MaskedPart(record_id=record.pk, text=text)
        for record, shown in zip(records, masked(records, PUBLIC, tree()), strict=True)
        if shown.parts != record.parts
        for text in _names_and_tags(record) - _names_and_tags(shown)
    )


def _names_and_tags(record: Any) -> set[str]:
    return {*record.parts.tags, *(name.written for name in record.parts.names)}


@receiver(entries_changed)
def remask_names(entry_ids: list[int], **kwargs: Any) -> None:
    """A rename or a merge changes the spelling under which a name may be masked."""
    known = merges()
    family = {member for pk in entry_ids for member in known.family(pk)}
    uses = NameUse.objects.filter(naming(family)).exclude(record__masked_text="").order_by()
    cards.refresh(set(uses.values_list("record_id", flat=True)))
