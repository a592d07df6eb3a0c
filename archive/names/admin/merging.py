"""Previewing, making and taking back merges."""

from itertools import combinations
from typing import Any

from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages
from wagtail.snippets.bulk_actions.snippet_bulk_action import SnippetBulkAction

from archive.access.public_names import public_families
from archive.catalogue import name_uses
from archive.models import Card, Kind
from archive.names.activity import SIGNERS, Activity
from archive.names.admin.base import MERGE, NamesView, ids_in
from archive.names.admin.forms import AnotherEntryForm
from archive.names.evidence import Evidence, evidence_for
from authority import merging
from authority.models import Entry, Merge
from authority.profiles import Profile

MOST_AT_ONCE = 20


class MergeView(NamesView):
    template_name = "archive/names/admin/merge.html"
    page_title = _("Merge entries")

    def chosen_ids(self) -> list[int]:
        ids = ids_in(self.request.GET.getlist("id") + self.request.GET.getlist("another"))
        if len(ids) > MOST_AT_ONCE:
            raise merging.AuthorityError(gettext("Merge at most %(most)s entries at once.") % {"most": MOST_AT_ONCE})
        return [merging.get_entry(pk).pk for pk in ids]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sides = list(evidence_for(self.chosen_ids(), self.visit).values())
        context: dict[str, Any] = {"sides": sides, "form": AnotherEntryForm()}
        if len(sides) > 1:
            for side in sides:
                side.beside = (sides[1] if side is sides[0] else sides[0]).profile.entry.name
            try:
                merging.check_merge(sides[0].profile.entry, [side.profile.entry for side in sides[1:]])
                context |= self._preview(sides)
            except merging.AuthorityError as error:
                context["refusal"] = str(error)
        return super().get_context_data(**context)

    def _preview(self, sides: list[Evidence]) -> dict[str, Any]:
        members = [member for side in sides for member in side.profile.members]
        visible = sides[0].activity.visible
        together = Activity([member.pk for member in members], visible)
        tapes = list(together.cards().filter(kind=Kind.TAPE))
        return {
            "survivor": max(sides, key=lambda side: side.activity.total).profile.entry,
            "records": together.total,
            "segments": sum(map(len, together.speeches(tapes).values())),
            "warnings": Profile(members).conflicts() + self._warnings(sides, visible),
        }

    def _warnings(self, sides: list[Evidence], visible: QuerySet[Card]) -> list[str]:
        warnings, declared = [], merging.distinct_pairs()
        for one, another in combinations(sides, 2):
            names: dict[str, Any] = {"one": one.profile.entry, "another": another.profile.entry}
            if frozenset(entry.pk for entry in names.values()) in declared:
                warnings.append(gettext("“%(one)s” and “%(another)s” were marked as not the same.") % names)
            signed = name_uses.cards_naming(visible.exclude(kind=Kind.TAPE), one.activity.family, SIGNERS)
            if count := name_uses.cards_naming(signed, another.activity.family, SIGNERS).aggregate(n=Count("pk"))["n"]:
                message = gettext("“%(one)s” and “%(another)s” both signed %(count)s cases, so they may be two people.")
                warnings.append(message % (names | {"count": count}))
        public = public_families([side.profile.entry.pk for side in sides], self.visit.merges)
        for entry in (side.profile.entry for side in sides if public and side.profile.entry.pk not in public):
            message = gettext("“%(name)s” is not public. If it survives, its name and details become public.")
            warnings.append(message % {"name": entry})
        return warnings

    def post(self, request: Any) -> HttpResponse:
        ids, survivor = self.chosen_ids(), ids_in(request.POST.getlist("survivor"))
        if len(survivor) != 1 or survivor[0] not in ids:
            raise merging.AuthorityError(gettext("Choose the entry that survives."))
        reason = request.POST.get("reason", "").replace("\0", "").strip()
        made = merging.merge(survivor[0], [pk for pk in ids if pk != survivor[0]], user=request.user, reason=reason)
        names = {"other": "、".join(each.other.name for each in made), "survivor": made[0].survivor.name}
        overview = reverse("entries:inspect", args=survivor)
        message = gettext("Merged “%(other)s” into “%(survivor)s”") % names
        if request.GET.get("from") == "suggestions":
            messages.success(request, message, buttons=[messages.button(overview, gettext("See the entry"))])
            return redirect("entries:suggestions")
        messages.success(request, message)
        return redirect(overview)


class UnmergeView(NamesView):
    http_method_names = ["get", "post"]

    def get(self, request: Any, pk: int) -> HttpResponse:  # type: ignore[override]
        return redirect("entries:inspect", pk)

    def post(self, request: Any, pk: int) -> HttpResponse:
        names = {"survivor": merging.unmerge(pk, user=request.user), "other": merging.get_entry(pk)}
        messages.success(request, gettext("Unmerged “%(other)s” from “%(survivor)s”") % names)
        return redirect("entries:inspect", pk)


class MergeLogView(NamesView):
    template_name = "archive/names/admin/merges.html"
    page_title = _("Log of merges")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        log = Merge.objects.select_related("survivor", "other", "user", "undone_by").order_by("-pk")
        return super().get_context_data(**self.paginated(log, 50))


class MergeBulkAction(SnippetBulkAction):
    display_name = _("Merge")
    aria_label = _("Merge the selected entries")
    action_type = "merge_entries"
    action_priority = 10
    models = [Entry]

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if not request.user.has_perm(MERGE):
            messages.error(request, gettext("You may not merge names."))
            return redirect("entries:list")
        return redirect(reverse("entries:merge", query={"id": ids_in(request.GET.getlist("id"))}))
