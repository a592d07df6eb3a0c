"""Notes changes that reach many records, at a cost that does not depend on how many."""

from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from wagtail.models import PageViewRestriction

from archive import access
from archive.catalogue.bulk_sql import batched
from archive.catalogue.tree import tree
from archive.models import HarvestEvent, HarvestLevelNote, Level
from codetables.locks import write_lock

Cause = HarvestEvent.Cause


def note(cause: str, subject_ids: Iterable[int]) -> None:
    for ids in batched(set(subject_ids), 500):
        HarvestEvent.objects.filter(cause=cause, subject_id__in=ids, due=0).delete()
        HarvestEvent.objects.bulk_create(HarvestEvent(cause=cause, subject_id=pk) for pk in ids)


def note_levels(level_ids: Iterable[int]) -> None:
    for ids in batched(level_ids, 500):
        with write_lock():
            last = {item.level_id: item for item in HarvestLevelNote.objects.filter(level_id__in=ids).order_by("pk")}
            for current, has_children in _present_notes(ids):
                _compare(last.pop(current.level_id, None), current, has_children)
            if deleted := list(last):
                HarvestLevelNote.objects.filter(level_id__in=deleted).delete()


def _present_notes(ids: list[int]) -> Iterable[tuple[HarvestLevelNote, bool]]:
    # Read from the rows: an import makes thousands of levels, and the tree would reload for each.
    private = set(PageViewRestriction.objects.filter(page_id__in=ids).values_list("page_id", flat=True))
    columns = ("pk", "live", "awaits_first_record", "opens_on", "closes_on", "title", "fonds__holder", "numchild")
    rows: Any = Level.objects.filter(pk__in=ids).order_by().values_list(*columns)
    for pk, live, awaits, opens_on, closes_on, title, holder, numchild in rows:
        # Only the tree knows whether the site above a fonds is closed.
        hidden = pk in private if holder is None else tree().nodes[pk].private
        current = HarvestLevelNote(
            level_id=pk,
            noted_at=timezone.now(),
            shown=(live or awaits) and not hidden,
            opens_on=opens_on,
            closes_on=closes_on,
            wording=f"{title}\n{holder or ''}",
        )
        yield current, numchild > 0


def _compare(last: HarvestLevelNote | None, current: HarvestLevelNote, has_children: bool) -> None:
    dates = (current.opens_on, current.closes_on)
    access_changed = last is None or (last.shown, last.opens_on, last.closes_on) != (current.shown, *dates)
    reworded = last is not None and last.wording != current.wording
    if access_changed or reworded:
        current.save()
    if reworded and has_children:
        note(Cause.LEVEL_WORDING, [current.level_id])
    if access_changed and has_children:
        note(Cause.LEVEL_ACCESS, [current.level_id])
    if access_changed:
        today = access.day_number(access.today())
        for offset, day in enumerate(dates):
            if day and (due := access.day_number(day) + offset) > today:
                HarvestEvent.objects.get_or_create(cause=Cause.LEVEL_ACCESS, subject_id=current.level_id, due=due)
