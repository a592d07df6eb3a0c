"""Lists stored doubtful values and name entries that are no names. Both are computed, a stretch at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from django import forms
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _

from archive.access.permissions import granted_paths
from archive.catalogue.loading import load_records
from archive.editing.listing.rows import rows_of
from archive.editing.listing.selection import Selection, SelectionError
from archive.editing.listing.views import StaffView
from archive.fields import field_named, shape_of
from archive.fields.doubts import DoubtKind, doubts_of
from archive.models import Card
from authority.lists import is_junk
from authority.models import Entry

M = TypeVar("M", bound=Model)
PER_PAGE, BATCH = 50, 500
# The most that one request checks.
STRETCH = 10_000
_SEE_NAMES = "authority.view_entry"


class Stretch(NamedTuple):
    """`later` is where the next one starts, or empty at the end."""

    found: list[Any]
    checked: int
    later: object


def scan(rows: QuerySet[M], order: str, after: object, find: Callable[[list[M]], list[Any]]) -> Stretch:
    """Pairs each row with what `find` gives for it, leaving out those for which it gives nothing."""
    found: list[Any] = []
    checked = 0
    while batch := list(rows.filter(**{f"{order}__gt": after}).order_by(order)[:BATCH]):
        for row, faults in zip(batch, find(batch), strict=True):
            if checked == STRETCH or (faults and len(found) == PER_PAGE):
                return Stretch(found, checked, after)
            found += [(row, faults)] if faults else []
            checked, after = checked + 1, getattr(row, order)
    return Stretch(found, checked, "")


def _doubts_on(cards: list[Card], kind: str) -> list[list[tuple[object, str]]]:
    records = load_records(cards, full_text=False)
    lines = {
        record.pk: [
            (field_named(shape_of(record.kind), key).label, str(doubt))
            for key, doubts in found.items()
            for doubt in doubts
            if kind in ("", doubt.kind)
        ]
        for record, found in zip(records, doubts_of(records), strict=True)
    }
    return [lines.get(card.pk, []) for card in cards]


def may_read_doubts(user: Any) -> bool:
    return bool(granted_paths(user)) or user.has_perm(_SEE_NAMES)


class DoubtsView(StaffView):
    template_name = "archive/reports/doubts.html"
    page_title = _("Doubtful values")
    header_icon = "warning"

    def is_allowed(self) -> bool:
        return may_read_doubts(self.request.user)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        """A later page of either list leaves out the other."""
        asked, user = self.request.GET, self.request.user
        if granted_paths(user) and "after_name" not in asked:
            kwargs |= self._records(asked.get("after", "").replace("\0", ""))
        if user.has_perm(_SEE_NAMES) and "after" not in asked:
            after = asked.get("after_name", "")
            kwargs["names"] = self._names(int(after) if after.isdecimal() and len(after) < 10 else 0)
        return super().get_context_data(**kwargs)

    def _records(self, after: str) -> dict[str, Any]:
        selection = Selection(self.request.GET, self.request.user)
        choices = [("", _("All")), *DoubtKind.choices]
        selection.fields["doubt"] = forms.ChoiceField(label=_("Doubt"), required=False, choices=choices)
        try:
            cards = selection.cards()
        except SelectionError as problem:
            return {"selection": selection, "error": str(problem)}
        records = scan(cards, "position", after, lambda batch: _doubts_on(batch, selection.cleaned_data["doubt"]))
        rows = rows_of([card for card, _doubts in records.found], selection.levels)
        doubts = {card.pk: lines for card, lines in records.found}
        return {"selection": selection, "records": records, "lines": [(row, doubts[row.card.pk]) for row in rows]}

    def _names(self, after: int) -> Stretch:
        # Someone on a roster is a person, however the name reads.
        entries = Entry.objects.filter(merged_into=None, terms=None).only("name", "kind")
        return scan(entries, "pk", after, lambda batch: [is_junk(entry) for entry in batch])
