from typing import Any

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from archive.access.public_names import public_families
from archive.names.admin.base import NamesView, ids_in
from archive.names.evidence import evidence_for
from authority.models import Merge


class OverviewView(NamesView):
    """One entry: what is known of it, what was merged into it, and what can be done with it."""

    template_name = "archive/names/admin/overview.html"
    page_title = _("Authority entry")
    permissions = ("authority.view_entry",)

    def get_page_title(self) -> str:
        return self.evidence.profile.entry.name

    def get_context_data(self, pk: int | str, **kwargs: Any) -> dict[str, Any]:  # type: ignore[override]
        found = evidence_for(ids_in([str(pk)]), self.visit)
        if not found:
            raise Http404
        (self.evidence,) = found.values()
        entry, *absorbed = self.evidence.profile.members
        made = Merge.objects.filter(other__in=absorbed, undone_at=None).select_related("survivor", "other", "user")
        return super().get_context_data(
            entry=entry,
            evidence=self.evidence,
            merges=made.order_by("pk"),
            conflicts=self.evidence.profile.conflicts(),
            is_public=bool(public_families([entry.pk], self.visit.merges)),
        )
