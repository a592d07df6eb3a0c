"""Lists the public records that seem to show personal data."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from archive import access
from archive.catalogue.loading import load_records
from archive.editing.listing.paging import page_of
from archive.editing.listing.rows import rows_of
from archive.editing.listing.selection import Selection, SelectionError
from archive.editing.listing.views import StaffView
from archive.fields.doubts.personal_data import personal_data
from archive.models import Card, PersonalDataHint


class PersonalDataView(StaffView):
    template_name = "archive/reports/personal_data.html"
    page_title = _("Likely personal data")
    header_icon = "warning"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        selection, error = Selection(self.request.GET, self.request.user), ""
        levels = selection.levels
        try:
            cards = selection.cards().filter(access.public_filter(levels), pk__in=PersonalDataHint.objects.values("pk"))
        except SelectionError as problem:
            cards, error = Card.objects.none(), str(problem)
        page = page_of(cards.order_by("position"), self.request.GET.get("page"))
        records = load_records(page.cards, parts=False) if page.cards else []
        hints = {record.pk: list(personal_data(record, levels.place_of(record))) for record in records}
        lines = [(row, hints.get(row.card.pk, [])) for row in rows_of(page.cards, levels)]
        return super().get_context_data(selection=selection, error=error, page=page, lines=lines, **kwargs)
