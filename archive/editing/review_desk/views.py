from collections import Counter
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive.access.opening import openings_on_approval
from archive.access.permissions import granted_paths
from archive.catalogue.spans import page_ranges
from archive.catalogue.tree import tree
from archive.catalogue.versions import load_whole
from archive.editing.entry.comparison import replacements
from archive.editing.listing import states
from archive.editing.listing.chosen import ChosenRecordsPage
from archive.editing.listing.paging import MOST_COUNTED, count_up_to, page_of
from archive.editing.listing.rows import rows_of
from archive.editing.openings import OpeningList
from archive.editing.review.actions import Action, Approve, Return
from archive.editing.review.forms import ReturnForm
from archive.editing.review.running import Run
from archive.editing.review_desk.evidence import Evidence, evidence_of
from archive.media.holdings import missing_pages, playable, scans_of, videos_of
from archive.models import Card, Tape
from archive.models.files import Derivation

MOST_PAGES = 40


class BatchPage(ChosenRecordsPage):
    def batch(self) -> QuerySet[Card]:
        """An import and ticked records are reviewed as a whole. Elsewhere, unsubmitted drafts may be half typed."""
        whole = self.params.get("import") or self.params.get("id") or self.params.get("state") not in (None, "")
        return self.cards.filter(states.SUBMITTED | states.UNSUBMITTED if whole else states.SUBMITTED)

    def query(self, **changes: object) -> str:
        params = self.params.copy()
        for name, value in {"at": None, "p": None, **changes}.items():
            params.setlist(name, [] if value is None else [str(value)])
        return params.urlencode()


class DeskView(BatchPage):
    """`at` names the record on the desk. Once that is decided, it stands for the next one in meeting order."""

    name, label, permission = "desk", _("Review one by one"), "publish"
    template_name = "archive/review/desk.html"

    def queue(self) -> QuerySet[Card]:
        return Approve(self.request.user, {"unsubmitted": True}).candidates(self.batch()).order_by("position")

    @property
    def asked_for(self) -> int:
        at = self.params.get("at", "")
        return int(at) if at.isdecimal() and len(at) < 10 else 0

    def get(self, request: HttpRequest, form: ReturnForm | None = None) -> HttpResponse:
        queue = self.queue()
        position = Card.objects.filter(pk=self.asked_for).values_list("position", flat=True).first() or ""
        card = queue.filter(position__gte=position).first() or queue.first()
        if card is None:
            return self.show()
        (evidence,) = evidence_of(list(load_whole([card]).values()))
        neighbours = {
            "previous": queue.filter(position__lt=card.position).last(),
            "following": queue.filter(position__gt=card.position).first(),
        }
        return self.show(
            evidence=evidence,
            row=rows_of([card], tree())[0],
            waiting=count_up_to(queue),
            most=MOST_COUNTED,
            openings=OpeningList(openings_on_approval([evidence.record])),
            form=form or ReturnForm(),
            seen_at=self.opened_at.isoformat(),
            here=self.query(at=card.pk),
            whole=self.query(),
            **{name: self.query(at=other.pk) for name, other in neighbours.items() if other},
            **_files_of(evidence),
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        card, form = self.queue().filter(pk=self.asked_for).first(), ReturnForm(request.POST)
        if card is None:
            messages.warning(request, gettext("This review was already decided, so your decision was not recorded."))
        elif "return" in request.POST:
            if not (form.is_valid() and self.decide(Return, card, comment=form.cleaned_data["comment"])):
                return self.get(request, form)
        elif "approve" in request.POST:
            self.decide(Approve, card)
        return redirect(f"{request.path}?{self.query(at=self.asked_for or None)}")

    def decide(self, action: type[Action], card: Card, **options: str) -> bool:
        run = Run(action(self.request.user, {"unsubmitted": True, **options}), [card.pk], self.seen_at)
        run.finish()
        for problem in run.progress.problems:
            messages.error(self.request, problem["reason"])
        if run.progress.changed:
            done = gettext("“%(title)s” is approved.") if action is Approve else gettext("“%(title)s” is returned.")
            messages.success(self.request, done % {"title": card.record.draft_title[:40]})
        return bool(run.progress.changed)


def _files_of(evidence: Evidence) -> dict[str, Any]:
    """Those of the version under review, which may lie on other pages than the published one."""
    version = evidence.version
    if isinstance(version, Tape):
        return {"video": playable(videos_of(version.pk))}
    span, scans = scans_of(version, tree().place_of(version))
    ready = [scan for scan in scans if scan.state == Derivation.READY]
    missing = missing_pages(version, span, (scan.page for scan in ready)) if span and scans else []
    return {"scans": ready[:MOST_PAGES], "more_pages": len(ready[MOST_PAGES:]), "missing": page_ranges(missing)}


class ComparisonView(BatchPage):
    name, label, permission = "compare", _("Compare the batch"), "change"
    template_name = "archive/review/comparison.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        page = page_of(self.batch().order_by("position"), request.GET.get("p"))
        found = evidence_of(list(load_whole(page.cards).values()))
        changed = [(item, line) for item in found for line in item.lines if line.changed]
        alike = Counter(
            (line.label, *pair) for _item, line in changed for pair in replacements(line.before, line.after)
        )
        return self.show(
            paging=page,
            items=[(item, self.query(at=item.record.pk)) for item in found],
            alike=[(*change, count) for change, count in alike.most_common(10) if count > 1],
            openings=OpeningList(openings_on_approval(item.record for item in found), may_tick=False),
            may_decide=bool(granted_paths(request.user, "publish")),
            whole=self.query(),
        )
