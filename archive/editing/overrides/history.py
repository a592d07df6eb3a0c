"""A record's history and the comparison of two of its versions."""

from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext as _
from wagtail.admin.views.pages.history import PageHistoryView
from wagtail.admin.views.pages.revisions import RevisionsCompare
from wagtail.models import PageLogEntry

from archive.access.consent import Opening
from archive.access.opening import openings_before_publishing
from archive.catalogue.tree import in_words, tree
from archive.editing.entry.comparison import SpelledComparison
from archive.models import MoveRequest


class HistoryView(PageHistoryView):
    """A record that was written in bulk got its first revision later, so its first entry does not point to it."""

    def get_table(self, object_list: Any) -> Any:
        entries = list(object_list)
        first = self.object.revisions.order_by("pk").first()
        log = PageLogEntry.objects.filter(page=self.object).order_by("pk")
        if first and not log.filter(revision=first, content_changed=True).exists():
            earliest = log.values_list("pk", flat=True).first()
            for entry in entries:
                if entry.pk == earliest and not entry.revision_id:
                    entry.revision, entry.content_changed = first, True
        return super().get_table(entries)


class CompareView(RevisionsCompare):
    """A move that waits for review is part of the edit, though no revision holds it."""

    def _get_comparison(self, revision_a: Any, revision_b: Any) -> list[Any]:
        changes = super()._get_comparison(revision_a, revision_b)
        request = MoveRequest.objects.filter(pk=self.object.pk).first()
        if request and _includes(self.revision_id_b, request) and not _includes(self.revision_id_a, request):
            levels = tree()
            places = levels.place_of(self.object).level, levels.nodes[request.destination_id]
            changes.insert(0, SpelledComparison(_("Meeting or series"), in_words, *places))
        if self.revision_id_b == "latest":
            changes[:0] = map(_OpeningRow, openings_before_publishing(self.object, revision_b))
        return changes


class _OpeningRow:
    is_field, is_child_relation = True, False

    def __init__(self, opening: Opening) -> None:
        self.opening = opening

    def field_label(self) -> str:
        return _("This opens what is now closed")

    def htmldiff(self) -> str:
        return format_html("<strong>{}</strong>", self.opening.change)


def _includes(revision: str, request: MoveRequest) -> bool:
    return revision == "latest" or (revision.isdecimal() and int(revision) >= request.revision_id)
