from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive import access
from archive.browse.rows import rows_of
from archive.models import Card, NameUse
from archive.names import relinking, tasks
from archive.names.admin.base import QUICK_RELINK, NamesView, ids_in
from archive.names.admin.forms import TargetForm
from archive.names.evidence import evidence_for
from authority.merging import get_entry


class SplitView(NamesView):
    """Moves chosen records to another entry, for two people who were taken for one."""

    template_name = "archive/names/admin/split.html"
    page_title = _("Move records to another entry")

    def get(self, request: Any, pk: int) -> HttpResponse:  # type: ignore[override]
        self._load(pk)
        return self._page(TargetForm())

    def post(self, request: Any, pk: int) -> HttpResponse:
        self._load(pk)
        form, cards = TargetForm(request.POST), self._cards()
        if not request.POST.get("all"):
            cards = cards.filter(pk__in=ids_in(request.POST.getlist("record")))
        record_ids = list(cards.values_list("pk", flat=True))
        if not record_ids:
            messages.error(request, gettext("Choose the records to move."))
        if not (form.is_valid() and record_ids):
            return self._page(form)
        target = form.target(request.user, kind=self.entry.kind, council=self.entry.council)
        relinking.check_move(self.entry, target)
        arguments = {"source_id": self.entry.pk, "target_id": target.pk, "record_ids": record_ids}
        return self.run(tasks.move, quick=len(record_ids) <= QUICK_RELINK, **arguments)

    def get_page_subtitle(self) -> str:
        return self.entry.name

    def _load(self, pk: int) -> None:
        self.entry = get_entry(self.visit.merges.survivor(pk))
        self.evidence = evidence_for([self.entry.pk], self.visit)[self.entry.pk]
        self.level = self.visit.levels.nodes.get(next(iter(ids_in(self.request.GET.getlist("level"))), 0))
        self.written = self.request.GET.get("written", "").replace("\0", "")

    def _cards(self) -> QuerySet[Card]:
        cards = self.evidence.activity.cards()
        if self.level:
            cards = cards.filter(**{access.card_column(self.level): self.level.id})
        if self.written:
            uses = NameUse.objects.filter(entry_id__in=self.evidence.activity.family, written=self.written)
            cards = cards.filter(pk__in=uses.order_by().values("record_id"))
        return cards

    def _page(self, form: TargetForm) -> HttpResponse:
        context = self.paginated(self._cards().order_by("position"), 50)
        context |= {"rows": rows_of(context["page_obj"], self.visit), "spellings": self.evidence.activity.spellings()}
        return self.render_to_response(
            self.get_context_data(form=form, ticked=ids_in(self.request.POST.getlist("record")), **context)
        )
