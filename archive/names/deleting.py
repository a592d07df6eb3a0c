"""An entry in use cannot be deleted."""

from collections.abc import Iterable

from django.db.models import Q
from django.utils.translation import gettext as _
from wagtail.models import Revision

from archive.catalogue.name_uses import naming
from archive.models import Card, NameUse
from authority.models import Entry, Merge


def reasons_to_keep(entries: Iterable[Entry]) -> dict[Entry, str]:
    """Foreign keys protect all of these but the pending edits; this says which applies."""
    pending, reasons = _linked_by_pending_edits(), {}
    for entry in entries:
        if entry.pk in pending or NameUse.objects.filter(naming([entry.pk])).exists():
            reasons[entry] = _("“%(name)s” cannot be deleted, because records use it. Merge it instead.")
        elif Merge.objects.filter(Q(survivor=entry) | Q(other=entry)).exists():
            reasons[entry] = _("“%(name)s” cannot be deleted, because the log of merges refers to it.")
        elif entry.predecessors.exists():
            reasons[entry] = _("“%(name)s” cannot be deleted, because it is another agency’s successor.")
    return {entry: reason % {"name": entry.name} for entry, reason in reasons.items()}


def _linked_by_pending_edits() -> set[int]:
    latest = Card.objects.filter(Q(has_pending_edit=True) | Q(withdrawn=True)).values("record__latest_revision_id")
    drafts = Revision.objects.filter(pk__in=latest).order_by().values_list("content__name_uses", flat=True)
    return {use.get(column) for uses in drafts.iterator() for use in uses or () for column in ("entry", "agency")}
