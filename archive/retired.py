"""Functions of earlier releases that nothing here calls any more. Each hands over to what replaced it."""

from archive.catalogue import moving
from archive.catalogue.restoring import Snapshot, snapshots_of
from archive.catalogue.revisions import revision_ids
from archive.models import Record


def move(record: Record, level_id: int) -> None:
    moving.hang_from(record.pk, level_id)


def state_of(record: Record, level_id: int) -> Snapshot:
    return snapshots_of([record])[record.pk] | {"level_id": level_id}


def unedited_drafts(ids: list[int]) -> list[int]:
    drafts = Record.objects.filter(
        pk__in=ids, imported=True, live=False, locked=False, first_published_at=None, identifier__isnull=False
    )
    pages = [page for page, _revision in revision_ids(ids)]
    return sorted(pk for pk in drafts.values_list("pk", flat=True) if pages.count(pk) < 2)
