"""Notes which records have hints of personal data, so that their report reads no other."""

from django.dispatch import receiver

from archive.catalogue.cards import Change
from archive.catalogue.signals import records_changed
from archive.catalogue.tree import tree
from archive.fields.doubts.personal_data import personal_data
from archive.models import PersonalDataHint


@receiver(records_changed)
def note_personal_data(changes: list[Change], **kwargs: object) -> None:
    levels, changes = tree(), [change for change in changes if change.content_changed]
    if known := [change.record_id for change in changes if change.before]:
        PersonalDataHint.objects.filter(pk__in=known).delete()
    PersonalDataHint.objects.bulk_create(
        PersonalDataHint(record_id=change.record_id)
        for change in changes
        if change.after and any(personal_data(change.record, levels.place(change.after.level_id)))
    )
