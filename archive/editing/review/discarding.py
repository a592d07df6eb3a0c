"""Discarding one's own drafts and pending edits."""

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as now
from django.utils.translation import gettext_lazy as _
from wagtail.models import Revision

from archive.access.consent import Opening
from archive.access.opening import openings_of
from archive.catalogue.deleting import delete_records
from archive.catalogue.discarding import discard_pending_edits
from archive.catalogue.outcome import Outcome
from archive.catalogue.revisions import page_type
from archive.editing.listing import states
from archive.editing.review.actions import Action
from archive.models import Captions, Card, FileItem, Kind, Record, Scan, Video


class Discard(Action):
    name, permission, label = "discard", "change", _("Discard my draft or edit")
    explanation = _(
        "A draft of yours that was never published is removed for good. "
        "A published record goes back to its published version, and your edit stays in its history."
    )
    done_message = _("Discarded: %(count)s.")

    def concerns(self) -> Q:
        return states.UNFINISHED & Q(withdrawn=False, modified_by_id=self.user.pk)

    def may_open(self, cards: QuerySet[Card]) -> QuerySet[Card]:
        return cards.filter(live=False)

    def openings(self, records: dict[int, Record]) -> list[Opening]:
        return openings_of([(record, None) for record in records.values()])

    def do_all(self, cards: list[Card]) -> tuple[Outcome, list[int]]:
        outcome = Outcome()
        records = self.unlocked(cards, outcome)
        for pk in self._with_work_of_others(records):
            outcome.refused[pk] = ValidationError(now("Someone else has worked on it too."))
        for pk in _with_own_files([record for record in records.values() if not record.live]):
            outcome.refused[pk] = ValidationError(now("It has scans or a video, which would be lost with it."))
        own = [record for record in records.values() if record.pk not in outcome.refused]
        outcome.include(discard_pending_edits(own, self.user))
        outcome.include(delete_records([record.pk for record in own if not record.live], self.user))
        return outcome, []

    def _with_work_of_others(self, records: dict[int, Record]) -> set[int]:
        revisions = Revision.objects.filter(base_content_type=page_type(), object_id__in=map(str, records)).order_by()
        return {pk for pk, record in records.items() if not record.live and record.owner_id != self.user.pk} | {
            int(page)
            for page, pk, author in revisions.values_list("object_id", "pk", "user_id")
            if author != self.user.pk and pk > (records[int(page)].live_revision_id or 0)
        }


def _with_own_files(drafts: list[Record]) -> set[int]:
    """A case's scans belong to its book, and outlive it."""
    items = Scan.objects.filter(
        kind=Kind.FILE, book__in=[str(item.pk) for item in drafts if isinstance(item, FileItem)]
    )
    ids = [draft.pk for draft in drafts]
    tapes = [model.objects.filter(tape_id__in=ids).values_list("tape_id", flat=True) for model in (Video, Captions)]
    return set(map(int, items.values_list("book", flat=True))).union(*tapes)
