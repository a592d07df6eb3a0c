"""The queue of unlinked names."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive.browse.rows import rows_of
from archive.names import tasks, unlinked
from archive.names.admin.base import QUICK_RELINK, NamesView, ids_in
from archive.names.admin.forms import TargetForm
from archive.names.evidence import evidence_for
from authority.linking import Linker
from authority.merging import get_entry
from authority.models import EntryKind

LISTED_RECORDS = 100


class QueueView(NamesView):
    template_name = "archive/names/admin/queue.html"
    page_title = _("Unlinked names")

    def _queue(self, *, dismissed: bool = False) -> list[unlinked.Unlinked]:
        levels = self.visit.levels
        names = unlinked.unlinked_names(self.visit.viewer.cards(levels), levels)
        return [name for name in names if name.dismissed == dismissed]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        dismissed, linker = "dismissed" in self.request.GET, Linker(create=False)
        context = self.paginated(self._queue(dismissed=dismissed), 50)
        lines = [
            (
                name,
                len(
                    {self.visit.merges.survivor(pk) for pk in linker.candidates(name.written, name.kind, name.setting)}
                ),
            )
            for name in context["page_obj"]
        ]
        return super().get_context_data(lines=lines, dismissed=dismissed, **context)

    def post(self, request: Any) -> HttpResponse:
        return self.run(tasks.link_the_clear, quick=sum(name.records for name in self._queue()) <= QUICK_RELINK)


class SettleView(NamesView):
    """One name as written in one term. Its address carries the id of one of its uses."""

    template_name = "archive/names/admin/settle.html"
    page_title = _("Link a name")

    def get(self, request: Any, pk: int) -> HttpResponse:  # type: ignore[override]
        return self._page(TargetForm()) if self._load(pk) else self._already_settled()

    def post(self, request: Any, pk: int) -> HttpResponse:
        if not self._load(pk):
            return self._already_settled()
        if "dismiss" in request.POST:
            unlinked.dismiss(self.name, request.user)
            return redirect("entries:unlinked")
        if "undismiss" in request.POST:
            unlinked.undismiss(self.name)
            return redirect("entries:unlinked")
        cards, form = self.name.cards(self.visible), TargetForm(request.POST)
        if ticked := ids_in(request.POST.getlist("record")):
            cards = cards.filter(pk__in=ticked)
        if candidate := ids_in(request.POST.getlist("candidate")):
            entry = get_entry(candidate[0])
        elif form.is_valid():
            kind = EntryKind.PERSON if self.name.reading.person else self.name.kind
            entry = form.target(request.user, kind=kind, council=self.name.setting.council)
        else:
            return self._page(form)
        if request.POST.get("served") and entry.kind == EntryKind.PERSON:
            unlinked.note_term(entry, self.name.setting, request.user)
        ids = list(cards.values_list("pk", flat=True))
        arguments = {"written": self.name.written, "entry_id": entry.pk, "record_ids": ids}
        return self.run(tasks.link, quick=len(ids) <= QUICK_RELINK, **arguments)

    def get_page_subtitle(self) -> str:
        return self.name.written[:50]

    def _load(self, pk: int) -> bool:
        self.visible = self.visit.viewer.cards(self.visit.levels)
        name = unlinked.unlinked_name(pk, self.visible, self.visit.levels)
        if name:
            self.name = name
        return name is not None

    def _already_settled(self) -> HttpResponse:
        messages.warning(self.request, gettext("That name is no longer in the queue."))
        return redirect("entries:unlinked")

    def _page(self, form: TargetForm) -> HttpResponse:
        name, known = self.name, self.visit.merges
        fitting = Linker(create=False).candidates(name.written, name.kind, name.setting)
        by_survivor = {known.survivor(pk): pk for pk in sorted(fitting, reverse=True)}
        sides = evidence_for(sorted(by_survivor), self.visit)
        context = self.get_context_data(
            name=name,
            form=form,
            candidates=[(by_survivor[pk], side) for pk, side in sides.items()],
            rows=rows_of(name.cards(self.visible).order_by("position")[:LISTED_RECORDS], self.visit),
        )
        return self.render_to_response(context)
